"""Grade a station by the total impact of its faults."""

from collections.abc import Sequence

from vgi_solar.diagnosis import wording
from vgi_solar.diagnosis.findings import Finding
from vgi_solar.frames import NOT_ASSESSED
from vgi_solar.network.references import CLEAR_SKY

# In percent. An error under 5 is within a satellite's own bias. One over 20 exceeds that of a
# satellite's hourly values, which are then the better source.
_MINOR, _SEVERE = 5.0, 20.0
# A reference that would miss a larger gain error than this is no better than the clear sky.
_WEAK_REFERENCE = 0.16
CORRECTABLE = ("clock", "gain", "unit", "night_offset", "drift", "tilt")


def grade(
    findings: Sequence[Finding],
    evidence: Sequence[str],
    obstacle: str | None,
    smallest_gain: float | None = None,
) -> tuple[str, str]:
    """The grade, A to D or `NOT_ASSESSED`, and its reason. The arguments are an `Examination`'s."""
    faults = sorted((f for f in findings if f.kind != "reference"), key=lambda f: -f.impact)
    impact = min(sum(fault.impact for fault in faults), 100)
    if obstacle and impact < _MINOR:
        return NOT_ASSESSED, obstacle
    if not faults:
        reference = evidence[0]
        reason = f"No fault shows against {wording.named(reference)}"
        if smallest_gain is not None:
            reason += f"; a gain error over {100 * smallest_gain:.0f} % would"
        is_weak = reference == CLEAR_SKY or (smallest_gain or 0) > _WEAK_REFERENCE
        return "B" if is_weak else "A", f"{reason}."

    kinds = list(dict.fromkeys(fault.kind for fault in faults))
    listed = ", ".join(kinds)
    if faults[0].kind == "position" and impact >= _SEVERE:
        return "D", f"Its light does not belong to its stated position ({listed})."
    reason = f"Its faults ({listed}) put about {impact:.0f} % of its sunlight wrong"
    if impact < 1:
        reason = f"Its faults ({listed}) put under 1 % of its sunlight wrong"
    if set(kinds) <= set(CORRECTABLE) and all(fault.size is not None for fault in faults):
        reason += "; the corrected series repairs that"
    letter = "B" if impact < _MINOR else "C" if impact < _SEVERE else "D"
    if "position" in kinds:
        letter, reason = max(letter, "C"), reason if impact else "Its stated position is doubtful"
    return letter, f"{reason}."

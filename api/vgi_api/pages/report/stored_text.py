"""The English sentences that a store holds, in the report's language."""

import re
from typing import Any

import pandas as pd

from vgi_api.formatting import formatted
from vgi_api.translation import language, t

# The reasons that hold a name or a figure, as `t` takes them.
_REASONS = (
    "No fault shows against {reference}; a gain error over {gain} % would.",
    "No fault shows against {reference}.",
    "Its light does not belong to its stated position ({kinds}).",
    "Its faults ({kinds}) put about {share} % of its sunlight wrong{rest}.",
    "Its faults ({kinds}) put under 1 % of its sunlight wrong{rest}.",
    "It has fewer than {days} days with steady sunshine.",
    "Its readings ({a} to {b}) and estimates ({c} to {d}) do not overlap.",
    "It lies more than {km} km outside {place}. {slip} puts it there: lat {lat}, lon {lon}.",
    "It lies more than {km} km outside {place}.",
)
# Each kind of fault in short, from the fields of its finding.
_FAULTS = {
    "clock": "Its clock is {size} minutes late (negative is early); set it, or check --tz.",
    "gain": "In sunshine it reads {size} times its reference; clean or calibrate it.",
    "drift": "Its sunny-day readings lost {size} % gradually; clean the sensor, or replace it.",
    "unit": "It reads {size} times the W/m²; check the unit.",
    "tilt": "It leans {size}° towards azimuth {azimuth}°; level it.",
    "shade": "A shadow at azimuth {azimuth}° costs {size} % of its light; move the sensor.",
    "stuck": "Its value stood still for {size} days; check the cable and the battery.",
    "night_offset": "It reads {size} W/m² in the dark; set the logger's zero.",
    "spikes": "{size} readings are impossible; check the connectors.",
}
_OTHER_FAULT = "Its light does not fit its stated position or unit; check both."


def reason(english: str) -> str:
    """A grade's reason, a doubt about a position, or why there are no pairs."""
    if language() == "en":
        return english
    # Doubts that follow a grade's reason do not bear on the grade.
    english = re.split(r" (?=It may |Its clock may )", english)[0]
    for template in _REASONS:
        pattern = re.sub(r"\\\{(\w+)\\\}", r"(?P<\1>.*?)", re.escape(template))
        if found := re.fullmatch(pattern, english):
            return t(template, **{name: _part(text) for name, text in found.groupdict().items()})
    return t(english)


def fault(finding: Any) -> str:
    """A row of `findings` as a sentence. A translation is shorter than the stored message."""
    if language() == "en":
        return str(finding.message)
    if finding.evidence == "map":
        return reason(finding.message.removesuffix(" Check its coordinates."))
    if finding.kind not in _FAULTS or pd.isna(finding.size):
        return t(_OTHER_FAULT)
    size, azimuth = formatted(finding.size, ",.3g"), formatted(finding.azimuth, ".0f")
    return t(_FAULTS[finding.kind], size=size, azimuth=azimuth)


def _part(text: str) -> str:
    for opening in ("the province of ", "the satellite "):
        if text.startswith(opening):
            return f"{t(opening.strip())} {_part(text.removeprefix(opening))}"
    return ", ".join(map(t, text.split(", ")))


def area_name(english: str) -> str:
    """A band's edges, such as "5°W to 0°" or "pixels of 4.5 to 5 km"."""
    if language() == "en":
        return english
    text = re.sub(r"(?<=\d)\.(?=\d)", ",", english).replace("°W", "°O")
    return text.replace(" to ", t(" to ")).replace("pixels of", t("pixels of"))

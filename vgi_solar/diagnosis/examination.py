"""What the diagnosis of one station found."""

from dataclasses import dataclass, field

from vgi_solar.diagnosis.findings import Finding


@dataclass(frozen=True)
class Examination:
    """One station's diagnosis.

    Attributes
    ----------
    evidence
        The references that share enough sunny days with the station, the chosen one first.
    obstacle
        Why the station could not be examined in full, if it could not.
    measured
        The value found for each of the `Tolerances`, whether or not it exceeds it.
    smallest_gain
        The smallest lasting error of gain that would have been reported, as a fraction.
    doubts
        The faults that are less likely than not. They play no part in the grade.
    """

    findings: list[Finding] = field(default_factory=list)
    evidence: list[str] = field(default_factory=list)
    obstacle: str | None = None
    measured: dict[str, float] = field(default_factory=dict)
    smallest_gain: float | None = None
    doubts: list[Finding] = field(default_factory=list)

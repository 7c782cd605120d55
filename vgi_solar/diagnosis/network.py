"""Diagnose every station of a network, each with its neighbours."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass, fields, replace

import pandas as pd

from vgi_solar.clock import DAY, dated
from vgi_solar.diagnosis import wording
from vgi_solar.diagnosis.examination import Examination
from vgi_solar.diagnosis.examine import examine
from vgi_solar.diagnosis.findings import Finding
from vgi_solar.diagnosis.grade import grade
from vgi_solar.network.build import day_offset
from vgi_solar.network.references import from_network
from vgi_solar.network.stations import Network
from vgi_solar.series.timeseries import TimeSeries
from vgi_solar.sky.site import site_of

FINDING_COLUMNS = ["station", "network", *(field.name for field in fields(Finding))]


@dataclass(frozen=True)
class Diagnosis:
    """What is wrong with each station, and its grade.

    Attributes
    ----------
    stations
        One row per station, with ``grade`` (A to D, or "not assessed"), ``grade_reason`` and
        ``grade_evidence``, the references that it was compared with, the chosen one first.
    findings
        One row per fault, with the fields of the ``findings`` collection.
    """

    stations: pd.DataFrame
    findings: pd.DataFrame


def diagnose_stations(
    stations: pd.DataFrame,
    readings_of: Callable[[str], TimeSeries],
    products_of: Callable[[str], Mapping[str, TimeSeries]],
    networks: Sequence[Network] = (),
) -> Diagnosis:
    """Examine and grade stations.

    Parameters
    ----------
    stations
        As from `frames.checked_stations`, with ``position_issue``.
    readings_of, products_of
        Load a station's readings, and its reliable estimates by product, the preferred first.
    networks
        As from `build.reference_networks`. They may hold other stations too.
    """
    by_day = {network.intervals.step == DAY: network for network in networks}

    def examined(row: pd.Series) -> Examination:
        station, readings = row["station"], readings_of(row["station"])
        if not len(readings):
            return Examination(obstacle="It has no readings.")
        network = by_day.get(day_offset(readings) is not None)
        neighbours = from_network(network, station) if network else None
        result = examine(site_of(row), readings, products_of(station), neighbours)
        return _with_position_issue(result, row["position_issue"], readings)

    results = {row["station"]: examined(row) for _, row in stations.iterrows()}
    return _tabulated(stations.reset_index(drop=True), results)


def _with_position_issue(
    result: Examination, issue: str | float, readings: TimeSeries
) -> Examination:
    """Add the map's position issue, in place of the clock and position faults that it explains."""
    if pd.isna(issue):
        return result
    symptoms = [f for f in result.findings if f.kind in ("position", "clock")]
    doubt = Finding(
        kind="position",
        start=readings.start[0],
        end=readings.end.max(),
        size=None,
        confidence=0.99 if symptoms else 0.8,
        evidence="map",
        message=f"{issue} Check its coordinates.",
        impact=100 if symptoms else 0,
    )
    return replace(result, findings=[doubt, *(f for f in result.findings if f not in symptoms)])


def _tabulated(stations: pd.DataFrame, results: Mapping[str, Examination]) -> Diagnosis:
    grades, rows = [], []
    for station, network in zip(stations["station"], stations["network"], strict=True):
        result = results[station]
        letter, reason = grade(
            result.findings, result.evidence, result.obstacle, result.smallest_gain
        )
        reason = " ".join([reason, *dict.fromkeys(map(wording.doubt, result.doubts))])
        grades.append((letter, reason, ", ".join(result.evidence) or None))
        rows += [{"station": station, "network": network} | asdict(f) for f in result.findings]

    numbers = ["size", "confidence", "impact", "azimuth"]
    findings = pd.DataFrame(rows, columns=FINDING_COLUMNS)
    findings = findings.astype(
        dict.fromkeys(FINDING_COLUMNS, "str")
        | dict.fromkeys(numbers, float)
        | {"start": int, "end": int}
    )
    findings = dated(findings).assign(
        size=findings["size"].map(lambda size: float(f"{size:.4g}")).astype(float),
        impact=findings["impact"].clip(upper=100).round(1),
        azimuth=findings["azimuth"].round() % 360,
    )
    graded = pd.DataFrame(grades, columns=["grade", "grade_reason", "grade_evidence"], dtype="str")
    return Diagnosis(pd.concat([stations, graded], axis=1), findings)

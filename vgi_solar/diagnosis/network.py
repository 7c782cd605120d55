"""Diagnose every station of a network, each with its neighbours."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import asdict, dataclass, fields, replace
from functools import lru_cache, partial

import numpy as np
import pandas as pd

from vgi_solar.clock import dated
from vgi_solar.diagnosis.examine import Examination, examine
from vgi_solar.diagnosis.findings import Finding
from vgi_solar.diagnosis.grade import grade
from vgi_solar.network.neighbours import nearest_neighbours
from vgi_solar.network.references import NEIGHBOURS, Reference, from_station
from vgi_solar.series.timeseries import TimeSeries
from vgi_solar.sky.site import site_of

_CACHED_NEIGHBOURS = 256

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
    only: Collection[str] | None = None,
) -> Diagnosis:
    """Examine and grade stations.

    Parameters
    ----------
    stations
        As from `frames.checked_stations`, with ``position_issue``.
    readings_of, products_of
        Load a station's readings, and its reliable estimates by product, the preferred first.
    only
        The stations to diagnose, if not all. The others still serve as neighbours.
    """
    listed = stations.set_index("station")

    @lru_cache(maxsize=_CACHED_NEIGHBOURS)
    def as_reference(station: str) -> Reference:
        return from_station(station, site_of(listed.loc[station]), readings_of(station))

    def neighbours_of(station: str, readings: TimeSeries) -> list[Reference]:
        near = nearest_neighbours(listed, station, readings, lambda s: as_reference(s).index)
        return [Reference(name, NEIGHBOURS, index) for name, index in near.items()]

    def examined(station: str) -> Examination:
        readings, row = readings_of(station), listed.loc[station]
        if not len(readings):
            return Examination(obstacle="It has no readings.")
        neighbours = partial(neighbours_of, station, readings)
        result = examine(site_of(row), readings, products_of(station), neighbours)
        return _with_position_issue(result, row["position_issue"], readings)

    chosen = stations if only is None else stations[stations["station"].isin(only)]
    results = {station: examined(station) for station in in_strips(chosen)["station"]}
    return _tabulated(chosen.reset_index(drop=True), results)


def in_strips(stations: pd.DataFrame) -> pd.DataFrame:
    """Sort stations by strips of latitude, so that consecutive ones share cached neighbours."""
    return stations.iloc[np.lexsort((stations["lon"], stations["lat"].round()))]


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
        letter, reason = grade(result.findings, result.evidence, result.obstacle)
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

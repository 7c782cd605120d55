"""How each collection is coloured on a map, for the WMS and the GeoPackage's styles alike.

The ramps are Cynthia Brewer's (colorbrewer2.org), from those that she rates colour-blind safe.
The breaks are fixed, so that a colour means the same on every map.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

from vgi_solar.frames import ALL_NETWORKS, NOT_ASSESSED

OUTLINE = "#333333"
AREA_OPACITY = 0.6
# Grades in drawing order, so that a faulty station is never hidden by a sound one.
SEVERITY = "ABCD"
_GREY, _WHITE = "#969696", "#ffffff"


@dataclass(frozen=True)
class Swatch:
    """One class: the text `value`, or else the numbers from `low` up to but excluding `high`."""

    label: str
    colour: str
    value: str | None = None
    low: float | None = None
    high: float | None = None

    def holds(self, value: Any) -> bool:
        if self.value is not None:
            return value == self.value
        return (self.low is None or value >= self.low) and (self.high is None or value < self.high)


@dataclass(frozen=True)
class Scale:
    """`missing` is the class of nulls; a field that has none needs none."""

    field: str
    title: str
    classes: tuple[Swatch, ...]
    missing: Swatch | None = None

    @property
    def swatches(self) -> tuple[Swatch, ...]:
        return (*self.classes, self.missing) if self.missing else self.classes

    def swatch_of(self, value: Any) -> Swatch | None:
        if value is None:
            return self.missing
        return next((swatch for swatch in self.classes if swatch.holds(value)), self.missing)


def _graduated(field: str, title: str, breaks: Sequence[float], ramp: str) -> Scale:
    edges = list(pairwise([None, *breaks, None]))
    labels = [
        f"Under {breaks[0]}",
        *(f"{a} to {b}" for a, b in edges[1:-1]),
        f"{breaks[-1]} or more",
    ]
    classes = (
        Swatch(label.replace("-", "−"), colour, low=low, high=high)
        for label, colour, (low, high) in zip(labels, ramp.split(), edges, strict=True)
    )
    return Scale(field, title, tuple(classes), Swatch("No value", _GREY))


_YELLOW_TO_RED = "#ffffb2 #fed976 #feb24c #fd8d3c #f03b20 #bd0026"
_YELLOW_TO_BROWN = "#ffffd4 #fee391 #fec44f #fe9929 #d95f0e #993404"
_PURPLE_TO_ORANGE = "#542788 #998ec3 #d8daeb #f7f7f7 #fee0b6 #f1a340 #b35806"

GRADE = Scale(
    "grade",
    "Grade",
    (
        Swatch("A: no fault found", "#2c7bb6", "A"),
        Swatch("B: minor faults, or weak evidence", "#abd9e9", "B"),
        Swatch("C: faulty", "#fdae61", "C"),
        Swatch("D: gravely faulty", "#d7191c", "D"),
        Swatch("Not assessed", _GREY, NOT_ASSESSED),
    ),
    Swatch("Not diagnosed yet", _WHITE),
)
NRMSE = _graduated("nrmse", "nRMSE, %", (10, 15, 20, 30, 50), _YELLOW_TO_RED)
NMBE = _graduated("nmbe", "Bias, estimate − ground, %", (-15, -7, -3, 3, 7, 15), _PURPLE_TO_ORANGE)
RMSE = _graduated("rmse", "RMSE, W/m²", (25, 50, 75, 100, 150), _YELLOW_TO_RED)
MBE = _graduated("mbe", "Bias, W/m²", (-60, -30, -10, 10, 30, 60), _PURPLE_TO_ORANGE)
_GHI = _graduated("ghi", "GHI, W/m²", (50, 200, 400, 600, 800), _YELLOW_TO_BROWN)
_ERROR = _graduated(
    "error", "Estimate − ground, W/m²", (-150, -75, -25, 25, 75, 150), _PURPLE_TO_ORANGE
)
_IMPACT = _graduated("impact", "Sunlight put wrong, %", (5, 20), "#fff7bc #fec44f #d95f0e")
_COVERED = Scale("radius_km", "Coverage", (Swatch("Near a station", "#80cdc1"),))

# Viridis (van der Walt and Smith, 2015), in which brighter is more.
_DARK_TO_BRIGHT = (
    "#440154 #481a6c #472f7d #414487 #39568c #31688e #2a788e #23888e "
    "#1f988b #22a884 #35b779 #54c568 #7ad151 #a5db36 #d2e21b #fde725"
)
_WHITE_TO_PURPLE = "#fff7f3 #fde0dd #fcc5c0 #fa9fb5 #f768a1 #dd3497 #ae017e #7a0177"


def _surface_scales(ghi_class: int, uncertainties: Sequence[float]) -> tuple[Scale, ...]:
    scales = (
        _graduated(
            "ghi", "GHI, W/m²", range(ghi_class, 16 * ghi_class, ghi_class), _DARK_TO_BRIGHT
        ),
        _graduated("uncertainty", "90 % interval, ± W/m²", uncertainties, _WHITE_TO_PURPLE),
    )
    return tuple(replace(scale, missing=None) for scale in scales)


# By the time that the surface's means are over.
SURFACE_SCALES = {
    "1h": _surface_scales(70, (10, 25, 50, 75, 100, 150, 200)),
    "1d": _surface_scales(25, (5, 10, 15, 20, 30, 45, 60)),
    "month": _surface_scales(25, (3, 5, 7, 10, 15, 20, 30)),
}

# By collection. The first is the default.
SCALES: dict[str, tuple[Scale, ...]] = {
    "stations": (GRADE, NRMSE, NMBE),
    "station_errors": (NRMSE, NMBE),
    "area_errors": (NRMSE, NMBE),
    "coverage": (_COVERED,),
    "findings": (_IMPACT,),
    "readings": (_GHI,),
    "estimates": (_GHI,),
    "corrected": (_GHI,),
    "filled": (_GHI,),
    "pairs": (_ERROR,),
}

# These collections have many rows for each shape, of which a map shows one unless told otherwise.
_OVERALL = {"month": None, "hour": None, "sample": "all"}
SHOWN: dict[str, dict[str, Any]] = {
    "station_errors": _OVERALL,
    "area_errors": {"group_by": "cell", **_OVERALL},
    "coverage": {"network": ALL_NETWORKS},
}

"""`fill` and `uncertainty` for pandas frames."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np
import pandas as pd

from vgi_solar.clock import MINUTE
from vgi_solar.errors import InputError
from vgi_solar.frames import COMPONENTS, as_frame
from vgi_solar.gapfill.assessment import Uncertainty, assess
from vgi_solar.gapfill.filler import MAX_DAYS, Filler, Options, prepare
from vgi_solar.gapfill.filling import FilledSeries, fill_series
from vgi_solar.network.references import NEIGHBOURS, SATELLITE
from vgi_solar.network.satellite_sources import fetched_for
from vgi_solar.series.inputs import checked_series, series_by_station
from vgi_solar.series.timeseries import TimeSeries
from vgi_solar.settings import Method

# One frame, or several by name.
Others: TypeAlias = pd.DataFrame | Mapping[str, pd.DataFrame] | None

_ANY_STATION = pd.DataFrame({"station": ["any.one"], "network": ["any"], "code": ["one"]})


@dataclass(frozen=True)
class Filled:
    """The result of `fill`.

    Attributes
    ----------
    values
        One row per interval, from the first given to the last: ``start``, ``end``, and for each of
        ``ghi``, ``dni`` and ``dhi`` its value [W/m²], its ``_method`` and, if it was filled, the
        ``_low`` and ``_high`` ends of a 90 % interval.
    days
        One row per solar ``date``: ``sky_class``, ``case``, ``fractal_dimension``, ``kt``, and each
        component's total [Wh/m²] with the ``_filled`` and ``_unfilled`` shares of its daylight.
        The GTER method adds ``target``, ``target_from``, ``donor`` and ``donor_error``.
    unfilled
        ``start`` and ``end`` of each period that stays empty.
    notes
        What was assumed, and any warnings.
    """

    values: pd.DataFrame
    days: pd.DataFrame
    unfilled: pd.DataFrame
    notes: list[str]

    @property
    def summary(self) -> pd.DataFrame:
        """How many values of each component came from each method."""
        counts = {name: self.values[f"{name}_method"].value_counts() for name in COMPONENTS}
        table = pd.DataFrame(counts).sort_index().rename_axis("method")
        return table[table.any(axis=1)].reset_index().astype({"method": "str"})

    @classmethod
    def of(cls, filled: FilledSeries) -> "Filled":
        return cls(filled.series.to_frame(), filled.days, filled.unfilled.to_frame(), filled.notes)


def fill(
    ground: pd.DataFrame,
    lat: float,
    lon: float,
    elevation: float | None = None,
    *,
    satellite: Others | str = None,
    neighbours: Others = None,
    method: Literal["best", "gter"] = "best",
    coefficients: Literal["own", "seville"] = "own",
    max_days: int = MAX_DAYS,
    screen: bool = True,
) -> Filled:
    """Complete one station's GHI, DNI and DHI. No sound measurement is changed.

    Parameters
    ----------
    ground, lat, lon, elevation
        As for `qc`. A gap is a NaN, or an absent row.
    satellite
        ``start``, ``end`` and ``ghi`` [W/m²] at the station, or several such frames by product.
        Or the name of a source to fetch from, as for `fetch_satellite`.
    neighbours
        The same from stations nearby: frames by name, or one frame with a ``station`` column.
    method
        ``best`` fits models to the station's own sound data; ``gter`` is the Seville study's.
    coefficients
        For ``gter``: the station's ``own``, as far as it has data for them, or ``seville``'s.
    max_days
        The longest run of whole days to fill that have no data from any instrument or reference.
    screen
        Whether to run `qc` first, and treat what it rejects as missing. To choose its options,
        pass its `Quality.sound` as `ground` instead.

    Returns
    -------
    The completed series, a table of its days, and the periods that stay empty.
    """
    options = Options(method, coefficients, max_days, screen)
    filler = filler_of(ground, (lat, lon, elevation), satellite, neighbours, options)
    return Filled.of(fill_series(filler))


def uncertainty(
    ground: pd.DataFrame,
    lat: float,
    lon: float,
    elevation: float | None = None,
    *,
    satellite: Others | str = None,
    neighbours: Others = None,
    method: Literal["best", "gter"] = "best",
    coefficients: Literal["own", "seville"] = "own",
    max_days: int = MAX_DAYS,
    screen: bool = True,
    seed: int = 0,
) -> Uncertainty:
    """Measure the error of `fill` at one station, by day and for each year's total.

    The arguments are those of `fill`, and a `seed` for the random draws. Sound days are hidden
    and filled again; `Uncertainty` describes the tables that result.
    """
    options = Options(method, coefficients, max_days, screen)
    return assess(filler_of(ground, (lat, lon, elevation), satellite, neighbours, options), seed)


def filler_of(
    ground: pd.DataFrame,
    position: tuple[float, float, float | None],
    satellite: Others | str,
    neighbours: Others,
    options: Options,
) -> Filler:
    """Check the frames, convert them to series, and `prepare` the station; see `fill`."""
    series = checked_series(ground, *position, others=["clock_shift"])
    values, shift = dict(series.values), None
    if "clock_shift" in values:
        shift = np.rint(np.nan_to_num(values.pop("clock_shift")) * MINUTE).astype(np.int64)
    series = TimeSeries(series.start, series.end, values, clock_shift=shift, site=series.site)
    if isinstance(satellite, str):
        satellite = fetched_for(ground, satellite, *position[:2])
    return prepare(
        series, _by_name(SATELLITE, satellite), _by_name(NEIGHBOURS, neighbours), options
    )


def _by_name(kind: str, frames: Others) -> dict[str, TimeSeries]:
    if not isinstance(frames, Mapping | None):
        rows = as_frame(frames, kind)
        is_many = kind == NEIGHBOURS and "station" in rows
        frames = dict(list(rows.groupby("station"))) if is_many else {kind: rows}
    found = {}
    for name, frame in (frames or {}).items():
        frame = as_frame(frame, str(name))
        if "station" in frame and (count := frame["station"].nunique()) > 1:
            raise InputError(f"The {name} frame is of {count} stations; keep the rows of one.")
        rows = frame.drop(columns="station", errors="ignore")
        (series,) = series_by_station(rows, kind, _ANY_STATION).values()
        found[str(name)] = series.reliable(Method().min_reliability)
    return found

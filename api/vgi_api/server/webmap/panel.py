"""Everything that the station panel shows, as one JSON document."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import shapely
import shapely.affinity
from tzfpy import get_tz

from vgi_api.server.webmap.days import Days, rise_and_set, sky_brightness
from vgi_api.server.webmap.json_values import Document, numbers, records
from vgi_solar.clock import Floats
from vgi_solar.series.timeseries import TimeSeries
from vgi_solar.sky.grid import Sky
from vgi_solar.sky.site import Site, site_of

PAIR_FIELDS = ["start", "end", "ground", "satellite", "valid"]

_STATION_FIELDS = [
    "station", "network", "code", "name", "lat", "lon", "elevation", "product", "simulated",
    "grade", "grade_reason", "grade_evidence", "position_issue", "no_pairs_reason",
]  # fmt: skip
_FINDING_FIELDS = [
    "kind", "start", "end", "size", "unit", "confidence", "evidence", "message",
    "impact", "azimuth",
]  # fmt: skip
_SCORE_FIELDS = ["month", "hour", "sample", "n", "mbe", "rmse", "nmbe", "nrmse", "r"]
# More would only hide each other, and slow the page.
_MOST_DOTS = 2500


@dataclass(frozen=True, kw_only=True)
class StationDetails:
    """What is known of a station. The frames have the collections' fields, with Unix times."""

    station: pd.Series
    findings: pd.DataFrame
    readings: TimeSeries
    estimates: TimeSeries
    pairs: pd.DataFrame
    scores: pd.DataFrame
    filled: TimeSeries = field(default_factory=TimeSeries.empty)
    # Whether the outlier fences come from this station's errors alone, as it has no network.
    has_own_fences: bool = False
    is_withheld: bool = False


def document(details: StationDetails) -> Document:
    """The JSON that `panel.js` draws."""
    findings = records(details.findings[_FINDING_FIELDS])
    site = site_of(details.station)
    # The sun's path is centred on the equator's side, so that noon is in the middle.
    first_azimuth = 0 if site.lat >= 0 else -180
    shadows = [_rings(wkt, first_azimuth) for wkt in details.findings["sky_area"].dropna()]
    return {
        "station": records(pd.DataFrame([details.station.reindex(_STATION_FIELDS)]))[0],
        "findings": findings,
        "shadows": [ring for rings in shadows for ring in rings],
        "scores": records(details.scores[_SCORE_FIELDS]),
        "zone": zone_at(site.lat, site.lon),
        "nReadings": len(details.readings),
        "areInstants": len(details.readings) > 0 and not details.readings.duration.any(),
        "hasOwnFences": details.has_own_fences,
        "isWithheld": details.is_withheld,
        "scatter": _scatter(details.pairs),
        **_charts(details, site, first_azimuth),
    }


def zone_at(lat: float, lon: float) -> str:
    """The IANA name of a place's time zone."""
    return get_tz((lon + 180) % 360 - 180, lat) or "UTC"


def _charts(details: StationDetails, site: Site, first_azimuth: int) -> Document:
    leading = details.readings or details.estimates
    if not leading:
        return {"days": None, "sky": None}
    days = Days.holding(leading, site).with_days_of(details.filled)
    starts, ground = days.starts, days.means(details.readings)
    clear = Sky(site, starts).clear(starts, starts + days.step_s)
    azimuth, elevation = days.sun(site)
    sunrise, sunset = rise_and_set(elevation)
    outliers = details.pairs[~details.pairs["valid"].astype(bool)]
    middles = ((outliers["start"] + outliers["end"]) // 2).to_numpy(np.int64)
    sky = sky_brightness(ground, clear, _turned(azimuth, first_azimuth), elevation)
    return {
        "days": {
            "midnights": days.midnights.tolist(),
            "step": days.step_s,
            "ground": _irradiances(ground),
            "satellite": _irradiances(days.means(details.estimates)),
            **_filled(days, details.filled),
            "clear": numbers(clear, 0),
            "outliers": days.cells_at(middles).tolist(),
            "sunrise": numbers(sunrise, 2),
            "sunset": numbers(sunset, 2),
        },
        "sky": _sky(sky),
    }


def _filled(days: Days, filled: TimeSeries) -> Document:
    """The filled series, and its interval in the cells where it is not as measured."""
    if not len(filled):
        return {"filled": [], "low": [], "high": []}
    ghi = days.means(filled.with_columns({"ghi": filled.ghi}, {}, {}))
    low, high = (
        days.means(
            TimeSeries.of(filled.start, filled.end, np.where(np.isnan(end), filled.ghi, end))
        )
        for end in filled.bounds["ghi"]
    )
    ends = {"low": np.where(low < high, low, np.nan), "high": np.where(low < high, high, np.nan)}
    return {name: numbers(values, 1) for name, values in {"filled": ghi, **ends}.items()}


def _sky(bins: pd.DataFrame) -> Document | None:
    if bins.empty:
        return None
    digits = 2 if bins.max(axis=None) > 0.5 else 6
    return {
        "azimuths": bins.columns.tolist(),
        "elevations": bins.index.tolist(),
        "brightness": numbers(bins.to_numpy(), digits),
    }


def _scatter(pairs: pd.DataFrame) -> Document:
    # At random, since every nth pair could fall on the same few hours of the day.
    drawn = pairs.sample(min(len(pairs), _MOST_DOTS), random_state=0)
    return {
        "n": len(pairs),
        "ground": _irradiances(drawn["ground"].to_numpy(float)),
        "satellite": _irradiances(drawn["satellite"].to_numpy(float)),
        "valid": drawn["valid"].astype(bool).tolist(),
    }


def _rings(wkt: str, first_azimuth: int) -> list[list[list[float]]]:
    """A shadow's outlines, each as azimuths and elevations, cut at the chart's edges."""
    shadow = shapely.from_wkt(wkt)
    turns = [shapely.affinity.translate(shadow, turn) for turn in (-360, 0, 360)]
    within = shapely.union_all(turns) & shapely.box(first_azimuth, -90, first_azimuth + 360, 90)
    rings = shapely.get_exterior_ring(shapely.get_parts(within))
    return [shapely.get_coordinates(ring).T.round(1).tolist() for ring in rings if ring]


def _turned(azimuth: Floats, first: int) -> Floats:
    return (azimuth - first) % 360 + first


def _irradiances(values: Floats) -> list[float | None]:
    """Round to 0.1 W/m², or more finely if the values are so small that the unit is wrong."""
    return numbers(values, 1 if (values > 20).any() else 4)

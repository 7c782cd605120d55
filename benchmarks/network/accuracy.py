"""Score the estimate at stations whose readings are hidden from it."""

import numpy as np
import pandas as pd

from benchmarks.network.networks import DATA, Frames, load
from vgi_gis.geodesy import distance_km
from vgi_solar import frames
from vgi_solar.clock import HOUR
from vgi_solar.network import build
from vgi_solar.network.estimate import estimate_station
from vgi_solar.network.indices import clear_sky_indices
from vgi_solar.series.inputs import series_by_station
from vgi_solar.series.resample import mean_over
from vgi_solar.series.scores import scores
from vgi_solar.series.timeseries import TimeSeries
from vgi_solar.sky.site import site_of

# The settings were chosen on earlier periods of these networks: KNMI's 2022, Thailand's January
# to April, CIMIS's first winter and INMET's January. Thailand's whole period thus includes some.
CASES = {
    "KNMI, 2023": ("knmi_hourly", "2023-01-01", "2024-01-01"),
    "Thailand, May to August": ("thailand_15min", "2023-05-01", "2023-09-01"),
    "Thailand, January to August": ("thailand_15min", "2023-01-01", "2023-09-01"),
    "CIMIS, from October 2015": ("cimis_hourly", "2015-10-01", "2017-01-01"),
    "INMET, April and May": ("inmet_hourly", "2026-04-01", "2026-06-01"),
}
# Every eighth station is hidden at a time, from the estimate and from its baseline alike.
FOLDS = 8
# Hours are scored when the top of the atmosphere gets this much [W/m²].
SUN_UP_W = 100


def table() -> pd.DataFrame:
    rows = []
    for title, (name, first, last) in CASES.items():
        # Stations with known faults stay in the network, but are not scored.
        listed = DATA / name / "faults_model_labelled.csv"
        faulty = set(pd.read_csv(listed)["station"]) if listed.exists() else set()
        hidden = hidden_stations(load(name, first, last), faulty)
        for step, values in hidden.groupby("step", sort=False):
            rows.append({"network": title, "step": step} | summary(values))
    return pd.DataFrame(rows)


def summary(values: pd.DataFrame) -> dict[str, float]:
    known = values.dropna()
    ours, baseline = (
        scores(known[name].to_numpy(), known["measured"].to_numpy()) for name in ("ghi", "baseline")
    )
    return {
        "n": ours["n"],
        "baseline_rmse": baseline["rmse"],
        "rmse": ours["rmse"],
        "ratio": ours["rmse"] / baseline["rmse"],
        "mbe": ours["mbe"],
        "held_%": 100 * known["measured"].between(known["ghi_low"], known["ghi_high"]).mean(),
        "empty_%": 100 * values["ghi"].isna().mean(),
    }


def hidden_stations(network: Frames, unscored: set[str]) -> pd.DataFrame:
    """Each station's hours and days: as measured, as estimated, and by the baseline.

    The baseline is the satellite or, with none, the inverse squared distance mean of the others.
    """
    stations = frames.checked_stations(network.stations).assign(position_issue=None)
    nothing = dict.fromkeys(stations["station"], TimeSeries.empty())
    readings = series_by_station(network.ground, "ground", stations)
    estimates = nothing
    if network.satellite is not None:
        estimates = series_by_station(network.satellite, "satellite", stations)
    hours = build.intervals_for([])
    sites = {row["station"]: site_of(row) for _, row in stations.iterrows()}
    shown, unread = (
        {
            one: clear_sky_indices(site, own[one], estimates[one], hours)
            for one, site in sites.items()
        }
        for own in (readings, nothing)
    )

    parts = []
    for fold in range(FOLDS):
        hidden = stations[fold::FOLDS]
        indices = shown | {station: unread[station] for station in hidden["station"]}
        partial = build.network_of(stations, indices, hours)
        for step in ("1h", "1d"):
            edges = build.period_edges(partial, step)
            measured = np.array([means(readings[one], edges) for one in stations["station"]])
            for row in hidden[~hidden["code"].isin(unscored)].itertuples():
                km = distance_km(stations["lat"], stations["lon"], row.lat, row.lon)
                weights = ~stations.index.isin(hidden.index) / np.maximum(km, 0.1) ** 2
                total = weights @ np.isfinite(measured)
                baseline = weights @ np.nan_to_num(measured) / np.where(total > 0, total, np.nan)
                if network.satellite is not None:
                    baseline = means(estimates[row.station], edges)
                estimated = estimate_station(partial, row.station, edges)
                rows = estimated.to_frame().assign(
                    step=step, measured=measured[row.Index], baseline=baseline
                )
                is_scored = (step == "1d") | (estimated.sky["ghi_extra"] > SUN_UP_W)
                parts.append(rows[is_scored].dropna(subset=["measured", "baseline"]))
    return pd.concat(parts)


def means(series: TimeSeries, edges: np.ndarray) -> np.ndarray:
    """A day must be whole, since a missing hour may be its brightest."""
    is_hour = edges[1] - edges[0] == HOUR
    return mean_over(series, edges[:-1], edges[1:], min_coverage=0.8 if is_hour else 1)

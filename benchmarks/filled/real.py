"""How much closer really faulty stations come to a satellite that the store never held.

Each station is repaired from its neighbours alone. The satellite is first scaled to the median
station, since its level is not the ground's. Only times that have a reading are compared.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from benchmarks.filled.stores import filled, rmse
from benchmarks.network.networks import DATA, load
from vgi_solar.clock import DAY, HOUR, to_datetimes, to_seconds
from vgi_solar.series.resample import mean_over
from vgi_solar.series.timeseries import TimeSeries

# A station is listed if this share of its readings in daylight changes.
MIN_CHANGED = 0.01
THAI_ZONE_S, CIMIS_ZONE_S = 7 * HOUR, -8 * HOUR


def report() -> Iterator[str]:
    """Print the scores, and yield each target that is missed."""
    hours, days = _thailand(), _california()
    tables = {
        "Thailand, the model-labelled faults, by hour": _scores(hours[hours["is_labelled"]]),
        "Thailand, every station that changes, by hour": _scores(_of_changed(hours)),
        "California, every station that changes, by day": _scores(_of_changed(days)),
    }
    for title, table in tables.items():
        print(f"{title}: RMSE [W/m²]\n{table.round(1).to_string()}")
        if not table.at["all", "filled"] < table.at["all", "read"]:
            yield f"Missed: closer to the satellite in {title}."


def _thailand() -> pd.DataFrame:
    frames = load("thailand_15min")
    satellite = dict(list(frames.satellite.groupby("station")))
    faults = pd.read_csv(DATA / "thailand_15min" / "faults_model_labelled.csv")
    parts = []
    for code, series in filled(frames._replace(satellite=None)).items():
        local = series.middle + THAI_ZONE_S
        date, hour = to_datetimes(local).strftime("%Y-%m-%d"), local % DAY / HOUR
        is_labelled = np.zeros(len(series), bool)
        for fault in faults[faults["station"] == code].itertuples():
            is_within = (hour >= fault.from_local_hour) & (hour < fault.to_local_hour)
            is_labelled |= is_within & (date >= fault.first_day) & (date <= fault.last_day)
        own = satellite[code]
        estimates = TimeSeries.of(
            to_seconds(own["start"]), to_seconds(own["end"]), own["ghi"].to_numpy()
        )
        rows = pd.DataFrame(
            {
                "read": series.values["ghi_as_read"],
                "filled": series.ghi,
                "satellite": mean_over(estimates, series.start, series.end),
                "is_labelled": is_labelled,
            },
            local // HOUR,
        )
        parts.append(rows[series.is_day].dropna().groupby(level=0).mean().assign(station=code))
    hours = _on_ground_level(pd.concat(parts, ignore_index=True))
    return hours.assign(is_labelled=hours["is_labelled"] >= 0.5)


def _california() -> pd.DataFrame:
    goes = pd.read_csv(DATA / "cimis_hourly" / "satellite_daily.csv.gz", dtype={"station": str})
    parts = []
    for code, series in filled(load("cimis_hourly")).items():
        date = to_datetimes(series.middle + CIMIS_ZONE_S).strftime("%Y-%m-%d")
        rows = pd.DataFrame({"read": series.values["ghi_as_read"], "filled": series.ghi}, date)
        days = rows.groupby(level=0).mean()[rows["read"].groupby(level=0).count() == 24]
        own = goes[goes["station"] == code].set_index("date")["ghi"]
        parts.append(days.assign(satellite=own, station=code).dropna())
    return _on_ground_level(pd.concat(parts, ignore_index=True))


def _on_ground_level(rows: pd.DataFrame) -> pd.DataFrame:
    sums = rows.groupby("station")[["read", "satellite"]].sum()
    return rows.assign(satellite=rows["satellite"] * (sums["read"] / sums["satellite"]).median())


def _of_changed(rows: pd.DataFrame) -> pd.DataFrame:
    is_changed = (rows["read"] - rows["filled"]).abs() > 1
    return rows[is_changed.groupby(rows["station"]).transform("mean") >= MIN_CHANGED]


def _scores(rows: pd.DataFrame) -> pd.DataFrame:
    errors = rows[["read", "filled"]].sub(rows["satellite"], axis=0)
    table = errors.groupby(rows["station"]).agg(rmse)
    table.loc["all"] = errors.agg(rmse)
    return table

"""The script that an analyst would write: pandas from CSV, pvlib's sun for each station, groupby.

It keeps nothing but its tables of scores, and draws no areas.
"""

from pathlib import Path

import numpy as np
import pandas as pd
import pvlib


def validate(folder: Path) -> dict[str, pd.DataFrame]:
    stations = pd.read_csv(folder / "stations.csv").set_index("code")
    ground, satellite = (
        pd.read_csv(folder / f"{name}.csv", parse_dates=["time"]).rename(columns={"ghi": name})
        for name in ("ground", "satellite")
    )
    by_day = []
    for code, rows in ground.merge(satellite, on=["station", "time"]).groupby("station"):
        middle = pd.DatetimeIndex(rows["time"] - pd.Timedelta("7.5min"))
        lat, lon, network = stations.loc[code, ["lat", "lon", "network"]]
        elevation = pvlib.solarposition.get_solarposition(middle, lat, lon)["elevation"]
        rows = rows.assign(
            network=network, month=middle.year * 100 + middle.month, hour=middle.hour
        )
        by_day.append(rows[elevation.to_numpy() > 0])
    pairs = pd.concat(by_day, ignore_index=True)

    pairs["error"] = pairs["satellite"] - pairs["ground"]
    pairs["square"] = pairs["error"] ** 2
    pairs["relative"] = 100 * pairs["error"] / pairs["ground"].where(pairs["ground"] > 0)
    is_valid = np.ones(len(pairs), bool)
    for column in ("error", "relative"):
        for keys in (["network"], ["network", "month"]):
            q1, q3 = (pairs.groupby(keys)[column].transform("quantile", q) for q in (0.25, 0.75))
            is_valid &= pairs[column].between(q1 - 1.5 * (q3 - q1), q3 + 1.5 * (q3 - q1))

    tables = {}
    for sample, rows in (("all", pairs), ("valid", pairs[is_valid])):
        for place in ("station", "network"):
            for times in ([], ["month"], ["hour"], ["month", "hour"]):
                table = rows.groupby([place, *times]).agg(
                    n=("error", "size"), mbe=("error", "mean"), rmse=("square", "mean")
                )
                tables[" ".join([sample, place, *times])] = table.assign(rmse=table["rmse"] ** 0.5)
    return tables

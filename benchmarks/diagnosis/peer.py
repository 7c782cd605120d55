"""pvanalytics' checks, as a script for an environment of its own.

Takes the Parquet files of some windows, and prints one line of JSON for each.
"""

import json
import sys
import warnings

import pandas as pd
import pvlib
from pvanalytics.features import daytime
from pvanalytics.quality import irradiance, time


def clock_shift(ghi: pd.Series, site: pvlib.location.Location) -> float:
    """The largest shift of midday, in minutes, with the package's default settings."""
    is_day = daytime.power_or_irradiance(ghi)
    rise, set_ = (
        event(is_day, data_alignment="C").resample("D").first()
        for event in (daytime.get_sunrise, daytime.get_sunset)
    )
    midday = (rise + (set_ - rise) / 2).dropna()
    transit = site.get_sun_rise_set_transit(midday.index, method="spa")["transit"]
    minutes = [(times - times.index).dt.total_seconds() / 60 for times in (midday, transit)]
    shifts = time.shifts_ruptures(*minutes)[1]
    return float(shifts.iloc[shifts.abs().argmax()])


def failed_shares(ghi: pd.Series, site: pvlib.location.Location) -> dict[str, float]:
    """Of the values beyond QCRad's "extremely rare" limits, and the days beyond daily ones."""
    sun = site.get_solarposition(ghi.index)
    extra = pvlib.irradiance.get_extra_radiation(ghi.index)
    passed = irradiance.check_ghi_limits_qcrad(ghi, sun["zenith"], extra, limits="extreme")
    clear = site.get_clearsky(ghi.index, solar_position=sun)["ghi"]
    # The package fails what is missing, which would count a gap as a fault.
    days_passed = irradiance.daily_insolation_limits(ghi.fillna(0), clear.where(ghi.notna(), 0))
    is_known = ghi.notna()
    return {"qcrad": 1 - passed[is_known].mean(), "daily": 1 - days_passed[is_known].mean()}


def main() -> None:
    warnings.simplefilter("ignore")
    for path in sys.argv[1:]:
        rows = pd.read_parquet(path)
        site = pvlib.location.Location(*rows[["lat", "lon"]].iloc[0], altitude=rows["m"].iloc[0])
        # Its days must be local ones.
        middles = pd.DatetimeIndex(rows["start"] + (rows["end"] - rows["start"]) / 2).as_unit("ns")
        local = middles.tz_convert(f"Etc/GMT{-round(site.longitude / 15):+}")
        ghi = pd.Series(rows["ghi"].to_numpy(), local).asfreq("15min")
        print(json.dumps({"shift": clock_shift(ghi, site)} | failed_shares(ghi, site)))


if __name__ == "__main__":
    main()

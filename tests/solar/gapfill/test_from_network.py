"""Filling from an estimate or from the station's own climate, on simulated skies."""

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

from vgi_solar.clock import DAY, HOUR
from vgi_solar.gapfill.methods import begin_fill, enter
from vgi_solar.gapfill.shade import within_shade
from vgi_solar.jobs.repair import completed, repaired
from vgi_solar.series.resample import resample
from vgi_solar.series.timeseries import TimeSeries
from vgi_solar.sky.site import Site

SITE, FIRST = Site(40, -4, 600), 1_617_235_200
NO_FINDINGS = pd.DataFrame({"kind": []})


def sky(step, days=120, is_instant=False):
    start = FIRST + np.arange(0, days * DAY, step)
    empty = np.full(start.size, np.nan)
    series = TimeSeries(
        start, start + step * (not is_instant), {"dni": empty, "dhi": empty}, site=SITE
    )
    weather = lfilter([0.6], [1, -0.8], np.random.default_rng(0).normal(size=start.size))
    return series.with_values(ghi=series.sky["ghi_clear"] * (0.6 + 0.4 * np.tanh(weather)))


def estimate_of(truth):
    """20 % too high, with an error of 10 % but an interval of 3 %."""
    start = np.arange(FIRST, truth.end[-1], HOUR)
    hours = resample(truth, start, start + HOUR, names=["ghi"])
    ghi = 1.2 * hours.ghi * np.random.default_rng(1).normal(1, 0.1, start.size)
    return hours.with_columns({"ghi": ghi}, bounds={"ghi": np.outer([0.97, 1.03], ghi)})


@pytest.mark.parametrize("has_estimate", [True, False])
@pytest.mark.parametrize(("step", "is_instant"), [(900, True), (HOUR, False), (DAY, False)])
def test_the_stations_readings_set_the_level_and_the_interval(step, is_instant, has_estimate):
    truth = sky(step, 360 if step == DAY else 120, is_instant)
    is_hidden = (truth.start // DAY % 7 < 2) & (truth.start > FIRST + DAY)
    estimate = estimate_of(truth) if has_estimate else TimeSeries.empty()
    filled = completed(repaired(truth.masked({"ghi": is_hidden}), NO_FINDINGS), estimate)
    assert np.array_equal(filled.ghi[~is_hidden], truth.ghi[~is_hidden])
    rows = is_hidden & (truth.sky["ghi_clear"] > 50)
    assert pd.Series(filled.status["ghi"][rows]).mode()[0] == (
        "network" if has_estimate else "climatology"
    )
    assert filled.ghi[rows].sum() == pytest.approx(truth.ghi[rows].sum(), rel=0.1)
    low, high = filled.bounds["ghi"][:, rows]
    held = ((low <= truth.ghi[rows]) & (truth.ghi[rows] <= high)).mean()
    assert held > 0.8
    if has_estimate:
        assert held < 0.97
    else:
        # These are widened for the seasons, which this sky lacks. Its index spans 0.8.
        assert np.mean((high - low) / truth.sky["ghi_clear"][rows]) < 1


def test_a_station_with_components_gets_them_all_filled():
    truth = sky(HOUR, 10)
    dni = 0.6 * truth.ghi / truth.sky["cos_zenith"].clip(0.05)
    truth = truth.with_values(dni=dni, dhi=truth.ghi - dni * truth.sky["cos_zenith"])
    day = (truth.start - FIRST) // DAY
    given = truth.masked({"ghi": (day == 3) | (day == 6), "dni": day == 6, "dhi": day == 6})
    filled = completed(repaired(given, NO_FINDINGS), estimate_of(truth))
    noons = [24 * 3 + 12, 24 * 6 + 12]
    assert list(filled.status["ghi"][noons]) == ["closure", "network"]
    assert np.isfinite([filled.values[name] for name in ("ghi", "dni", "dhi")]).all()


def test_a_shaded_reading_bounds_the_fill_and_settles_it_under_an_overcast():
    series = sky(HOUR, 3)
    filled, noons = begin_fill(series.masked({"ghi": series.is_day})), np.array([12, 36, 60])
    guess = np.array([150.0, 150, 850])
    enter(filled, "ghi", noons, guess, "network", np.outer([0.8, 1.1], guess))
    shaded = np.full(len(series), np.nan)
    shaded[noons] = 100, 200, 200
    narrowed = within_shade(filled, shaded)
    assert narrowed.ghi[noons].tolist() == [100, 200, 850]
    assert narrowed.bounds["ghi"][:, 12].tolist() == [99, 110]


def test_at_a_wrong_position_the_supposed_nights_are_suspect_too():
    readings = sky(HOUR, days=3)
    start, end = pd.to_datetime([readings.start[0], readings.end[-1]], unit="s", utc=True)
    finding = {"kind": "position", "start": start, "end": end}
    finding |= dict.fromkeys(["size", "azimuth", "sky_area"])
    sound = repaired(readings, pd.DataFrame([finding])).sound
    assert set(sound.status["ghi"]) == {"suspect"}

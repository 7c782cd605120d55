"""Merging atmospheres, and running the models under them."""

import numpy as np
import pandas as pd
import pvlib
import pytest

import vgi_solar
from tests.solar.clearsky.simulated import FIRST, SITE, day
from vgi_solar import InputError, clear_sky
from vgi_solar.clearsky.input_timing import INPUT_TIMINGS
from vgi_solar.clearsky.run import ModelRun
from vgi_solar.clock import HOUR
from vgi_solar.series.timeseries import TimeSeries
from vgi_solar.sky.atmosphere import Atmosphere
from vgi_solar.sky.site import Site

NOON = pd.DatetimeIndex([FIRST + pd.Timedelta(hours=12)])


def source(hours, **columns):
    return pd.DataFrame({"time": FIRST + pd.to_timedelta(hours, "h"), **columns})


def at_hours(hours, length=0):
    start = (FIRST.timestamp() + HOUR * np.array(hours)).astype(np.int64)
    return TimeSeries(start, start + length, {}, site=Site(37.41, 0, 0))


def test_with_no_atmosphere_it_is_pvlibs_climatology_and_says_so():
    times = pd.date_range(FIRST, periods=24, freq="1h")
    rows = clear_sky(*SITE, times=times.tz_convert("Asia/Tokyo"), model="IP2002")
    expected = pvlib.location.Location(*SITE[:2], altitude=SITE[2]).get_clearsky(times)
    np.testing.assert_allclose(rows[["ghi", "dni", "dhi"]], expected, rtol=0.002, atol=0.5)
    assert rows["time"].tolist() == list(times)
    assert "throughout for aerosol (pvlib's climatology" in rows.attrs["notes"][0]


def test_the_three_forms_of_the_aerosol_agree():
    forms = {"beta": 0.05, "aod550": 0.10876734, "linke_turbidity": 3.17355404}
    results = [
        clear_sky(37, 0, 0, atmosphere=source([12], water_cm=1.4, **{name: value}), model="all")
        for name, value in forms.items()
    ]
    for other in results[1:]:
        pd.testing.assert_frame_equal(other, results[0], rtol=1e-6)


def test_the_first_source_wins_while_it_is_fresh_and_the_others_fill_in():
    photometer = source([10, 10.2], aod550=[0.1, 0.2])
    model = source(np.arange(48), beta=0.3, water_cm=2.0)
    hours = [10.05, 10.15, 12, 30, 24 * 40]
    found, _ = Atmosphere([photometer, model]).at(at_hours(hours).middle, np.full(5, np.inf))
    np.testing.assert_equal(found["aod550"], [0.1, 0.2, 0.2, np.nan, np.nan])
    np.testing.assert_equal(found["beta"], [np.nan, np.nan, np.nan, 0.3, np.nan])
    np.testing.assert_equal(found["water_cm"], [2, 2, 2, 2, np.nan])


def test_old_and_absent_values_are_reported():
    times = pd.DatetimeIndex([day(0.5), day(5.5), day(90.5)])
    notes = " ".join(
        clear_sky(*SITE, times=times, atmosphere=source([12], beta=0.1)).attrs["notes"]
    )
    assert "at 1 of 3 sunlit times for aerosol" in notes
    assert "more than a day away at 1 of 3" in notes


@pytest.mark.parametrize(
    ("feed", "hours"),
    [
        ("nearest", [31, 34, 35, 38]),
        ("midnight", [18, 18, 18, 18]),
        ("first", [18, 31, 31, 31]),
        ("three-hourly", [18, 31, 31, 35]),
        ("last", [18, 31, 34, 35]),
    ],
)
def test_each_feed_takes_its_own_measurement(feed, hours):
    measured = np.array([18, 31, 34, 35, 38])
    air, samples = Atmosphere([source(measured, beta=measured / 100)]), at_hours([30, 33, 34.9, 37])
    sky = ModelRun(samples, air, INPUT_TIMINGS[feed].known_by(samples, air))
    assert 100 * sky.conditions.beta == pytest.approx(hours)


def test_a_mean_is_not_known_until_its_interval_ends():
    means = source([9.5, 10.5], beta=[0.1, 0.2], end=FIRST + pd.to_timedelta([10, 11], "h"))
    seconds = at_hours([10.75]).middle
    assert Atmosphere([means]).at(seconds, seconds)[0]["beta"] == [0.1]


def test_an_hour_with_sunrise_in_it_is_averaged():
    hour = ModelRun(at_hours([4.25], HOUR), Atmosphere()).irradiance("rest2")
    minutes = ModelRun(at_hours(4.25 + np.arange(60) / 60, 60), Atmosphere()).irradiance("rest2")
    assert minutes.ghi[0] == 0 < minutes.ghi[-1]
    assert hour.ghi[0] == pytest.approx(minutes.ghi.mean(), rel=0.05)


def test_each_row_names_its_inputs_out_of_range():
    air = source([0, 11, 12], alpha=[0.2, 1.3, -0.1], beta=[1.5, 0.05, 1.5])
    rows = clear_sky(*SITE, atmosphere=air, model=["rest2", "esra"])
    assert rows["out_of_range"].tolist() == ["", "", "", "", "alpha beta", "linke_turbidity"]
    assert any("rest2 (0 to 1.1) at 1 of 2" in note for note in rows.attrs["notes"])


def test_polar_night_and_day():
    times = pd.date_range(FIRST, periods=8, freq="3h")
    assert (clear_sky(90, 180, 0, times=times, model="all")["ghi"] > 100).all()
    assert (clear_sky(-90, -180, 2835, times=times, model="all")["ghi"] == 0).all()


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({}, "Give the times"),
        ({"times": NOON.tz_localize(None)}, "with a zone"),
        ({"times": NOON, "model": "bird"}, "no model 'bird'"),
        ({"atmosphere": "air.csv"}, "read_atmosphere"),
        ({"atmosphere": source([12], aod=0.1)}, "any of alpha"),
        ({"atmosphere": source([12], ozone_atmcm=300)}, "check its unit"),
    ],
)
def test_bad_arguments_are_named(arguments, words):
    with pytest.raises(InputError, match=words):
        vgi_solar.clear_sky(*SITE, **arguments)

"""Forecasts, and that none sees the future."""

import numpy as np
import pandas as pd
import pytest

from tests.solar.clearsky.simulated import FIRST, SITE, air, day, station
from vgi_solar import InputError, clear_sky, compare_clear_sky, forecast_clear_sky
from vgi_solar.clearsky.input_timing import INPUT_TIMINGS
from vgi_solar.clearsky.run import apparent_sun
from vgi_solar.clock import to_seconds
from vgi_solar.frames import COMPONENTS
from vgi_solar.series.timeseries import TimeSeries
from vgi_solar.sky.models import MODELS
from vgi_solar.sky.site import Site

ISSUED = day(3) + pd.Timedelta("11h55min")


def other_futures(ground, atmosphere, issued):
    """The same past, with a brighter and dustier future, and with none."""
    is_past, was_known = ground["end"] <= issued, atmosphere["time"] <= issued
    brighter = ground.assign(**{k: ground[k].where(is_past, 1.2 * ground[k]) for k in COMPONENTS})
    yield brighter, atmosphere.assign(aod550=atmosphere["aod550"].where(was_known, 0.9))
    yield ground[is_past], atmosphere[was_known]


@pytest.mark.parametrize(
    ("model", "clear"),
    [(model, "auto") for model in MODELS]
    + [(model, clear) for model in ("gter", "adapted") for clear in ("dni", "ghi", "all")],
)
def test_no_forecast_changes_when_data_after_its_issue_time_change(model, clear):
    def forecast(ground, atmosphere, issued=ISSUED):
        options = {"model": model, "clear": clear, "issued": issued, "days": 3, "step": "1h"}
        return forecast_clear_sky(ground, *SITE, atmosphere=atmosphere, **options)

    ground, atmosphere = station(4), air(4)
    expected = forecast(ground, atmosphere)
    assert expected["ghi"].max() > 800
    for future in other_futures(ground, atmosphere, ISSUED):
        pd.testing.assert_frame_equal(forecast(*future), expected, check_exact=True)
    # The same change does reach the forecast when it comes before the issue time.
    changed = next(other_futures(ground, atmosphere, day(2)))
    assert not forecast(*changed)["ghi"].equals(expected["ghi"])


@pytest.mark.parametrize(
    ("feed", "clear"), [*((feed, "dni") for feed in INPUT_TIMINGS), ("midnight", "ghi")]
)
def test_in_a_comparison_only_the_nearest_feed_sees_the_future(feed, clear):
    def estimates(ground, atmosphere):
        result = compare_clear_sky(ground, *SITE, atmosphere=atmosphere, feed=feed, clear=clear)
        return result.samples.set_index("start").loc[:ISSUED]

    ground, atmosphere = station(4), air(4)
    changed = estimates(*next(other_futures(ground, atmosphere, ISSUED)))
    expected, found = estimates(ground, atmosphere).align(changed, "inner")
    assert found.index.max() > day(3)
    assert found.equals(expected) == (feed != "nearest")


@pytest.mark.parametrize("model", ["gter", "adapted"])
def test_a_comparison_scores_the_forecast_issued_the_night_before(model):
    ground = station(4)
    scored = compare_clear_sky(ground, *SITE).samples.set_index("start").loc[day(3) :]
    issued = forecast_clear_sky(ground, *SITE, model=model, issued=day(3)).set_index("time")
    np.testing.assert_allclose(scored.filter(like=model), issued.loc[scored.index, COMPONENTS])


def test_gter_recovers_the_curves_of_the_last_day_with_a_clear_hour():
    times = pd.Series(pd.date_range(FIRST, day(3), freq="5min"))
    _, sun = apparent_sun(TimeSeries(to_seconds(times), to_seconds(times), {}, site=Site(*SITE)))
    sine, top = sun.cos_zenith.clip(0), sun.dni_extra
    level = np.select([times < day(1), times < day(2)], [0.9, 1], 1.05)
    ghi, dni = level * top * 0.78 * sine**1.17, level * top * 0.84 * sine / (sine + 0.21)
    ground = pd.DataFrame({"start": times, "end": times, "ghi": ghi, "dni": dni})
    is_seen = (times < day(2)) | times.between(day(2.5), day(2.5) + pd.Timedelta("50min"))
    rows = forecast_clear_sky(ground[is_seen], *SITE, model="gter", issued=day(3))
    assert rows.attrs["notes"][-2:] == [
        "GHI follows 2024-06-02: C = 0.780, D = 1.170.",
        "DNI follows 2024-06-02: A = 0.840, B = 0.210.",
    ]


def test_gter_leaves_blank_what_is_not_measured_and_adapted_scales_it():
    ground = station(3).drop(columns=["dni", "dhi"])
    assert forecast_clear_sky(ground, *SITE, model="gter")[["dni", "dhi"]].isna().all(axis=None)
    rows = forecast_clear_sky(ground, *SITE, atmosphere=air(3))
    plain = forecast_clear_sky(ground, *SITE, atmosphere=air(3), model="rest2")
    np.testing.assert_allclose(rows[COMPONENTS], 1.04 * plain[COMPONENTS], rtol=0.01, atol=2)


def test_a_hazy_day_fades_from_adapted_and_a_lasting_bias_does_not():
    times = pd.date_range(FIRST, day(20), freq="30min")
    ground = clear_sky(*SITE, times=times).assign(start=times, end=times)
    ground["dni"] *= np.where(times > day(19), 0.8, 1.05)

    def factor(issued):
        noons = [
            forecast_clear_sky(ground, *SITE, model=model, issued=issued, clear="all")["dni"].max()
            for model in ("adapted", "rest2")
        ]
        return noons[0] / noons[1]

    assert factor(day(20)) < 0.98
    assert 1.02 < factor(day(60)) < 1.05


def test_it_runs_from_the_last_reading_and_cloud_scales_it():
    ground = station(2)
    clear = forecast_clear_sky(ground, *SITE, days=2, step="1h")
    assert clear["time"].tolist() == list(pd.date_range(day(2), periods=48, freq="1h"))
    cloud = pd.DataFrame({"time": [day(3.5), day(3)], "opacity": [1, 0.25]})
    for opacity, left in ((0.4, 0.6), (cloud, np.repeat([1, 0.75, 0], [24, 12, 12]))):
        cloudy = forecast_clear_sky(ground, *SITE, days=2, step="1h", opacity=opacity)
        np.testing.assert_allclose(cloudy[COMPONENTS].T, clear[COMPONENTS].T * left)


def test_with_nothing_to_learn_from_adapted_is_rest2_and_says_so():
    rows = forecast_clear_sky(station(1), *SITE, issued=day(-1))
    assert "this is rest2" in rows.attrs["notes"][-1]
    assert rows["ghi"].equals(forecast_clear_sky(None, *SITE, issued=day(-1))["ghi"])


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"days": 4}, "from 1 to 3"),
        ({"step": "2d"}, "at most a day"),
        ({"opacity": 40}, "divide a percentage"),
        ({"opacity": np.nan}, "from 0"),
        ({"opacity": pd.DataFrame({"time": [day(9)], "opacity": [0.1]})}, "check its times"),
        ({"issued": "2024-06-01 12:00"}, "no time zone"),
        ({"model": "gter", "issued": FIRST}, "an hour of clear samples"),
    ],
)
def test_bad_arguments_are_named(options, words):
    with pytest.raises(InputError, match=words):
        forecast_clear_sky(station(1), *SITE, **options)

from unittest import mock

import numpy as np
import pandas as pd
import pvlib
import pytest
from hypothesis import given
from hypothesis import strategies as st

from vgi_solar.clock import to_datetimes
from vgi_solar.sky import sun


@given(st.floats(-90, 90), st.floats(-180, 180), st.lists(st.integers(0, 2 * 10**9), min_size=1))
def test_elevation_is_pvlibs(lat, lon, seconds):
    expected = pvlib.solarposition.get_solarposition(to_datetimes(seconds), lat, lon)["elevation"]
    assert sun.elevation(np.array(seconds, float), lat, lon) == pytest.approx(
        expected.to_numpy(), abs=1e-4
    )


@pytest.mark.parametrize(("lat", "lon"), [(40.4, -3.7), (-34.6, -58.4), (69.6, 18.9)])
def test_the_sun_is_up_exactly_when_pvlib_says_so(lat, lon):
    minutes = 1_300_000_000 + np.arange(0.0, 5 * 86_400, 60)
    is_up = sun.is_up(minutes, lat, lon)
    low = minutes[:-1][is_up[1:] != is_up[:-1]]
    assert low.size == 10
    # Narrow each sunrise and sunset to a millisecond, in which the sun moves under 0.00001°.
    for step in 60 / 2 ** np.arange(1, 17):
        low += step * (sun.is_up(low + step, lat, lon) == sun.is_up(low, lat, lon))
    times = np.r_[low - 0.001, low + 0.002]
    expected = pvlib.solarposition.get_solarposition(
        pd.to_datetime(times, unit="s", utc=True), lat, lon
    )
    assert sun.is_up(times, lat, lon).tolist() == (expected["elevation"] > 0).tolist()


def test_each_instant_is_computed_once_for_all_stations():
    times = np.arange(100.0) * 900
    sun.elevation(times[:1], 0, 0)
    with mock.patch.object(sun.spa, "solar_position", wraps=sun.spa.solar_position) as spa:
        for lat in range(10):
            sun.elevation(times[: 91 + lat], lat, 0)
    assert not spa.called


@pytest.mark.parametrize("day", ["2021-02-11", "2021-11-03"])
def test_solar_noon_is_the_transit(day):
    midnight = int(np.datetime64(day, "s").astype(int))
    transit = pvlib.solarposition.sun_rise_set_transit_spa(to_datetimes([midnight]), 40, -3.7)[
        "transit"
    ]
    (noon,) = sun.solar_time_to_utc(np.array([midnight + 12 * 3600]), -3.7)
    assert noon == pytest.approx(transit.iloc[0].timestamp(), abs=2)


@given(st.floats(-90, 90), st.floats(-180, 180), st.lists(st.integers(0, 2 * 10**9), max_size=5))
def test_direction_is_pvlibs(lat, lon, seconds):
    seconds = np.array(seconds, np.int64)
    expected = pvlib.solarposition.get_solarposition(to_datetimes(seconds), lat, lon)
    azimuth, elevation = np.radians(expected[["azimuth", "elevation"]].to_numpy().T)
    vectors = [np.sin(azimuth), np.cos(azimuth), np.tan(elevation)] * np.cos(elevation)
    found = np.array(sun.direction(seconds.astype(float), lat, lon))
    assert found == pytest.approx(vectors, abs=np.radians(0.005))

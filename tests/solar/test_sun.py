from unittest import mock

import numpy as np
import pvlib
import pytest
from hypothesis import given
from hypothesis import strategies as st

from vgi_solar.clock import to_datetimes
from vgi_solar.sky import sun


@given(st.floats(-90, 90), st.floats(-180, 180), st.lists(st.integers(0, 2 * 10**9), min_size=1))
def test_elevation_is_pvlibs(lat, lon, seconds):
    expected = pvlib.solarposition.get_solarposition(to_datetimes(seconds), lat, lon)["elevation"]
    ephemeris = sun.Ephemeris()
    ephemeris.elevation(np.array(seconds[::2], float), 0, 0)
    assert ephemeris.elevation(np.array(seconds, float), lat, lon) == pytest.approx(
        expected.to_numpy(), abs=1e-4
    )


def test_each_instant_is_computed_once_for_all_stations():
    ephemeris, times = sun.Ephemeris(), np.arange(100.0) * 900
    with mock.patch.object(sun.spa, "solar_position", wraps=sun.spa.solar_position) as spa:
        for lat in range(10):
            ephemeris.elevation(times[: 91 + lat], lat, 0)
    assert sum(call.args[0].size for call in spa.call_args_list) == 100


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

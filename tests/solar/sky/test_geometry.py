"""The sun and the default clear sky over intervals."""

import numpy as np
import pvlib
import pytest
from hypothesis import given
from hypothesis import strategies as st

from vgi_solar.clock import DAY, HOUR, MINUTE, to_datetimes
from vgi_solar.sky import sun
from vgi_solar.sky.default_sky import default_clear_sky, typical_water_cm
from vgi_solar.sky.geometry import sun_over, sun_over_sites
from vgi_solar.sky.grid import Sky
from vgi_solar.sky.sampling import MOST_SAMPLES, SampleTimes
from vgi_solar.sky.site import Site

MADRID = Site(40.4, -3.7, 650)
MIDSUMMER = 1_687_305_600
HOURS = MIDSUMMER + HOUR * np.arange(48)
SITES = st.builds(Site, st.floats(-90, 90), st.floats(-180, 180), st.floats(-430, 6500))


def test_an_interval_is_sampled_by_its_own_length():
    samples = SampleTimes(np.array([0, 100, 600, 0]), np.array([0, 160, 1200, 10**10]))
    assert samples.count.tolist() == [1, 1, 2, MOST_SAMPLES]
    assert samples.times[:4].tolist() == [0, 130, 750, 1050]
    assert samples.mean(samples.times) == pytest.approx([0, 130, 900, 5e9])


def test_hours_are_the_means_of_their_parts_even_in_one_series():
    parts = MIDSUMMER + np.arange(0, 2 * DAY, 5 * MINUTE)
    sky = sun_over(np.r_[HOURS, parts], np.r_[HOURS + HOUR, parts + 5 * MINUTE], MADRID)
    for name in ("cos_zenith", "sunlit", "ghi_extra", "ghi_clear", "dni_clear", "dhi_clear"):
        assert sky[name][:48] == pytest.approx(sky[name][48:].reshape(48, 12).mean(axis=1))


def test_the_table_of_running_sums_agrees():
    expected = sun_over(HOURS, HOURS + HOUR, MADRID)["ghi_clear"]
    assert Sky(MADRID, HOURS).clear(HOURS, HOURS + HOUR) == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize(("n_sites", "n_hours"), [(300, 24), (3, 3000), (0, 2), (2, 0)])
def test_many_sites_get_what_each_gets_alone(n_sites, n_hours):
    sites = [Site(-75 + n / 2, n - 150, 10 * n) for n in range(n_sites)]
    start = MIDSUMMER + HOUR * np.arange(n_hours)
    together = sun_over_sites(start, start + HOUR, sites)
    for name in ("ghi_clear", "ghi_extra"):
        assert together[name].shape == (n_sites, n_hours)
        for row in [0, n_sites // 2, -1][:n_sites]:
            alone = sun_over(start, start + HOUR, sites[row])[name]
            np.testing.assert_allclose(together[name][row], alone, atol=1e-6)


@given(SITES, st.integers(0, 30_000), st.floats(1, 90))
def test_the_default_clear_sky_is_pvlibs_solis(site, day, elevation):
    noon, sine = np.array([(day + 0.5) * DAY]), np.sin(np.radians([[elevation]]))
    expected = pvlib.clearsky.simplified_solis(
        elevation,
        0.04 * np.exp(-site.elevation_m / 2200),
        typical_water_cm(noon, site.lat, site.elevation_m),
        pvlib.atmosphere.alt2pres(site.elevation_m),
        sun.dni_extra(noon),
    )
    ghi, dni, _ = default_clear_sky(noon, sine, [site])
    assert dni[0] == pytest.approx(expected["dni"])
    # The difference is the twilight, which is added to the diffuse light.
    assert -1e-6 <= (ghi[0] - np.maximum(expected["ghi"], dni[0] * sine[0])).item() <= 4 + 1e-6


@given(st.lists(st.integers(-(10**9), 4 * 10**9), min_size=1, max_size=5))
def test_extraterrestrial_irradiance_is_pvlibs(seconds):
    expected = pvlib.irradiance.get_extra_radiation(to_datetimes(seconds)).to_numpy()
    assert sun.dni_extra(np.array(seconds)) == pytest.approx(expected)

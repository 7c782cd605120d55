"""The estimate on a grid, from simulated stations."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pvlib.location import lookup_altitude

from tests.solar.network.dense import CLOUDY_NOON
from vgi_solar.clock import DAY, HOUR
from vgi_solar.errors import InputError
from vgi_solar.jobs.network import load_network
from vgi_solar.network import grid as grids
from vgi_solar.network import surface
from vgi_solar.network.clear_sky import clear_sky_at
from vgi_solar.network.estimate import estimate_site
from vgi_solar.network.grid import Bounds, Resolution, grid_over
from vgi_solar.settings import Method
from vgi_solar.sky.site import Site, mapped_elevations
from vgi_solar.store.database import open_store

NOON = int(CLOUDY_NOON.timestamp()) + np.array([0, HOUR])


@pytest.fixture(scope="module")
def network(dense):
    with open_store(dense, "read") as store:
        return load_network(store, Method())


def at_noon(network, bounds, km):
    grid = grid_over(bounds, Resolution(km, in_degrees=True))
    (part,) = surface.estimate_surface(network, grid, NOON)
    return grid, part.values[:, 0]


def test_a_cell_has_nearly_the_estimate_of_its_middle(network):
    grid, (ghi, low, high) = at_noon(network, Bounds(-5, 39, -4, 39.8), 10)
    assert np.ptp(ghi) > 200
    assert ((low < ghi) & (ghi < high)).all()
    for row, column in ((1, 2), (4, 5), (6, 9)):
        lat, lon = grid.lats[[row]], grid.lons[[column]]
        site = Site(lat[0], lon[0], mapped_elevations(lat, lon)[0])
        assert ghi[row, column] == pytest.approx(estimate_site(network, site, NOON).ghi[0], abs=25)


def test_tiles_meet_without_a_step(network):
    # The line crosses the edges of tiles at 5°, 4.375° and 3.75° west.
    _, values = at_noon(network, Bounds(-5.2, 39.4, -3.6, 39.401), 0.25)
    assert np.abs(np.diff(values[:, 0], n=2)).max() < 1


def test_it_is_empty_far_from_the_stations(network):
    grid, (ghi, _, _) = at_noon(network, Bounds(-4.6, 39, -4.4, 43), 10)
    km_north = (grid.lats - 39.81) * 111
    assert np.isfinite(ghi[km_north < 135]).all()
    assert np.isnan(ghi[km_north > 155]).all()


def test_parts_and_shares_hardly_change_it(network, monkeypatch):
    grid, edges = grid_over(Bounds(-5, 39, -4, 40), Resolution(15)), NOON[0] + HOUR * np.arange(4)
    (whole,) = surface.estimate_surface(network, grid, edges)
    monkeypatch.setattr(surface, "_MOST_VALUES", 2 * len(grid))
    monkeypatch.setattr(surface, "_MOST_CELLS", 20)
    parts = [part.values for part in surface.estimate_surface(network, grid, edges)]
    assert len(parts) == 2
    assert np.concatenate(parts, axis=1) == pytest.approx(whole.values, rel=0.01)


@pytest.mark.parametrize("lat", [0, 40, 65])
def test_the_interpolated_clear_sky_is_the_computed_one(lat):
    places = np.random.default_rng(0).uniform([lat, 10, 0], [lat + 2, 12, 2400], (200, 3))
    sites, start = [Site(*place) for place in places], 19_800 * DAY + HOUR * np.arange(24)
    exact = np.vstack([clear_sky_at(start, start + HOUR, [site]) for site in sites[:30]])
    assert clear_sky_at(start, start + HOUR, sites)[:30] == pytest.approx(exact, abs=2)


def test_the_elevations_are_those_of_the_map():
    lats, lons = np.array([40, 27, -15, 30]) + 1 / 24, np.array([-4, 88, -70, -40]) + 1 / 24
    expected = list(map(lookup_altitude, lats, lons))
    assert mapped_elevations(lats, lons) == pytest.approx(expected, abs=0.01)


@given(st.floats(-180, 180), st.floats(-89, 80), st.floats(0.001, 9), st.floats(0.1, 300))
def test_a_grid_covers_its_bounds(west, south, side, km):
    covered = grid_over(Bounds(west, south, west + side, south + side), Resolution(km)).bounds
    assert covered.west == west
    assert -90 - 1e-9 <= covered.south <= south + 1e-5
    assert covered.north >= south + side
    assert covered.east >= west + side - 1e-3


def test_bounds_and_clusters_cross_the_antimeridian():
    lats, lons = np.array([-17.0, 40, -17.5, -17.5]), np.array([179.5, -4, -179.5, -179.5])
    fiji, spain = grids.clusters_of(lats, lons)
    assert (fiji.tolist(), spain.tolist()) == ([0, 2, 3], [1])
    west, _, east, _ = grids.bounds_of(lats[fiji], lons[fiji])
    assert 179 < west < 179.5 < 180.5 < east < 181
    assert grids.parse_bounds("179,-18,-179,-16") == (179, -18, 181, -16)


@given(st.text("0123456789.,-kmdeg nai", max_size=14))
def test_any_text_is_read_or_refused(text):
    for parse in (grids.parse_bounds, grids.parse_resolution):
        try:
            assert np.isfinite(parse(text)).all()
        except InputError as error:
            message = str(error)
            assert f"'{text}'" in message

"""The table of stations by weeks, on simulated stations."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.solar.network import simulated
from tests.support import cli
from vgi_solar.jobs.weekly_ratios import by_place, weekly_ratios
from vgi_solar.query.selection import Withheld
from vgi_solar.store.database import open_store


def test_a_ratio_falls_in_its_week_and_withheld_stations_have_no_row(tmp_path):
    places = simulated.stations(2).assign(network=["one", "one", "one", "two"])
    satellite = simulated.readings(places, days=10, first="2021-05-06")
    is_low = (satellite["station"] == "s00") & (satellite["start"] >= "2021-05-10")
    ground = satellite.assign(ghi=satellite["ghi"] * np.where(is_low, 0.7, 1))
    db = simulated.stored(tmp_path, places, ground, satellite)
    cli("validate", "--db", db)
    with open_store(db, "read") as store, store.reading() as connection:
        stations, weeks, ratios = weekly_ratios(connection)
        shown = weekly_ratios(connection, Withheld(frozenset({"two"}))).stations
    assert list(pd.to_datetime(weeks, unit="s").astype(str)) == ["2021-05-03", "2021-05-10"]
    expected = [[1, 0.7 if name == "one.s00" else 1] for name in stations["station"]]
    assert ratios == pytest.approx(np.array(expected), abs=0.001)
    assert set(shown["station"]) == set(stations["station"]) - {"two.s11"}


@given(st.lists(st.tuples(st.booleans(), st.floats(0, 1), st.floats(0, 1)), max_size=12))
def test_the_order_by_place_has_each_station_once(places):
    is_north, lats, lons = np.array(places, float).reshape(-1, 3).T
    assert sorted(by_place(lats + 10 * is_north, lons)) == list(range(len(places)))


def test_the_order_by_place_keeps_regions_together_from_the_north():
    rng = np.random.default_rng(0)
    region = rng.permutation(np.repeat([0, 1, 2], [10, 14, 12]))
    lats, lons = np.array([[50, 0], [44, -2], [44, 3]])[region].T + rng.uniform(0, 1, (2, 36))
    assert (np.diff(region[by_place(lats, lons)]) >= 0).all()

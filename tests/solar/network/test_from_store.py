"""A network loaded from a store, on simulated stations."""

import shutil

import numpy as np
import pytest

import vgi_solar
from tests.solar.network import simulated
from vgi_solar.clock import DAY
from vgi_solar.jobs import network as job
from vgi_solar.jobs.network import Scope, load_network, map_stations
from vgi_solar.jobs.workers import Workers
from vgi_solar.network.build import period_edges
from vgi_solar.network.estimate import estimate_station
from vgi_solar.query.selection import Withheld
from vgi_solar.settings import Method
from vgi_solar.store import schema
from vgi_solar.store.database import open_store
from vgi_solar.store.ingest import read_stations

PLACES = simulated.stations(3).assign(network=["one"] * 6 + ["two"] * 3)
GROUND = simulated.readings(PLACES, days=6).round({"ghi": 1})
SATELLITE = simulated.readings(PLACES, days=6, noise=0.1, seed=1).round({"ghi": 1})
FIRST = int(GROUND["start"][0].timestamp())


@pytest.fixture(scope="module")
def db(tmp_path_factory):
    return simulated.stored(tmp_path_factory.mktemp("network"), PLACES, GROUND, SATELLITE)


def loaded(db, trusted=(), **scope):
    with open_store(db, "read") as store:
        return load_network(store, Method(trusted=trusted), Scope(**scope))


def having(network, name):
    return {s for s, one in network.indices.items() if np.isfinite(one.values[name]).any()}


def total(connection, station, estimate, network):
    return station["id"], np.nansum(estimate.ghi)


def test_a_store_gives_the_estimates_that_its_frames_give(db):
    network = loaded(db)
    found = estimate_station(network, "one.s11", period_edges(network, "1h"))
    expected = vgi_solar.estimate(PLACES, GROUND, SATELLITE, station="s11")
    assert found.ghi == pytest.approx(expected["ghi"].to_numpy(), abs=0.06)


def test_withheld_networks_and_products_are_not_read(db):
    withheld = Withheld(frozenset({"two"}), frozenset({"satellite"}))
    network = loaded(db, trusted=["two"], withheld=withheld)
    assert having(network, "measured") == {f"one.{code}" for code in PLACES["code"][:6]}
    assert not having(network, "satellite")
    assert "no network is named" in network.notes[0]


def test_a_period_far_from_the_data_reads_nothing(db):
    assert loaded(db, first=FIRST + 100 * DAY).span() is None
    assert loaded(db, last=FIRST - 100 * DAY).span() is None
    assert loaded(db, first=FIRST, last=FIRST + DAY).span() == (FIRST, FIRST + 6 * DAY)


def test_only_the_stations_near_a_place_are_read(db, monkeypatch):
    monkeypatch.setattr(job, "_MOST_NEAR", 3)
    corner = loaded(db).site("one.s00")
    assert set(loaded(db, near=corner).indices) == {"one.s00", "one.s01", "one.s10"}


def test_the_periods_of_faults_can_be_left_out(db, tmp_path):
    db = shutil.copy(db, tmp_path)
    finding = {"start": FIRST, "end": FIRST + 2 * DAY, "confidence": 1, "impact": 1}
    finding |= {"evidence": "", "message": ""}
    with open_store(db, "write") as store, store.writing() as connection:
        ids = read_stations(connection).set_index("code")["id"].to_dict()
        for code, kind in (("s00", "gain"), ("s01", "reference")):
            row = finding | {"station_id": ids[code], "kind": kind}
            connection.execute(schema.station_findings.insert(), row)
    indices = loaded(db, without_faults=True).indices
    faulty = indices["one.s00"]
    assert (np.isnan(faulty.values["measured"]) == (faulty.start < FIRST + 2 * DAY)).all()
    assert np.isfinite(indices["one.s01"].values["measured"]).all()


def test_daily_totals_make_a_network_of_days(tmp_path):
    network = loaded(simulated.stored(tmp_path, PLACES, simulated.daily(GROUND)))
    assert network.intervals.step == DAY
    assert len(having(network, "measured")) == len(PLACES)


def test_workers_give_each_station_the_same_estimate(db, monkeypatch):
    monkeypatch.setattr(job, "_STATIONS_A_TASK", 4)
    network = loaded(db)
    edges = period_edges(network, "1d")
    with open_store(db, "read") as store:
        with store.reading() as connection:
            stations = read_stations(connection)
        found = dict(map_stations(store, network, total, stations, edges, workers=Workers(2)))
    for _, row in stations.iterrows():
        alone = estimate_station(network, row["station"], edges)
        assert found[row["station"]] == pytest.approx((row["id"], alone.ghi.sum()))

"""`validate` against the network estimate, on simulated stations."""

import io
import shutil
from unittest import mock

import pandas as pd
import pytest

from tests.solar.network import simulated
from tests.support import cli, exported, write
from vgi_api.server.webmap import station_details
from vgi_solar.jobs import network, network_pairings
from vgi_solar.query.withholding import Withheld
from vgi_solar.settings import Method
from vgi_solar.store.database import open_store

# The last three are of a network that a source's name can withhold.
PLACES = simulated.stations(3).assign(network=["net"] * 6 + ["meteoclimatic"] * 3)
GROUND = simulated.readings(PLACES, days=3).round({"ghi": 1})
WITHHELD = Withheld(frozenset({"meteoclimatic"}))


@pytest.fixture(scope="module")
def by_network(tmp_path_factory):
    db = simulated.stored(tmp_path_factory.mktemp("by_network"), PLACES, GROUND)
    return db, cli("validate", "--db", db).err


@pytest.fixture
def _copy(by_network):
    shutil.copy(by_network[0], "vgi-solar.gpkg")


def load(kind, rows, *options):
    rows.to_csv("rows.csv", index=False)
    cli("import", kind, "rows.csv", *options)


def products():
    return set(exported("stations")["product"].dropna())


def served(station, withheld):
    with open_store("vgi-solar.gpkg", "read") as store, store.reading() as connection:
        return station_details.stored(connection, station, withheld, Method())


@pytest.mark.usefixtures("_copy")
def test_with_no_satellite_each_station_is_paired_with_its_estimate(by_network):
    said = by_network[1]
    assert "6 of 6 stations paired with the network estimate" in said
    assert "The level rests on" in said
    assert "satellite" not in said.lower()
    pairs, estimates = exported("pairs"), pd.read_csv(io.StringIO(cli("estimate").out))
    both = pairs.merge(estimates, on=["station", "start", "end"])
    assert len(both) == len(pairs) > 9 * 3 * 12
    assert both["satellite"].tolist() == pytest.approx(both["ghi"].tolist(), abs=0.051)
    assert products() == {"network"}


@pytest.mark.usefixtures("_copy")
def test_a_change_at_one_station_renews_its_neighbours_and_no_change_renews_none(monkeypatch):
    before = exported("pairs")
    with mock.patch.object(network_pairings, "load_network") as loaded:
        cli("validate")
    assert not loaded.called
    pd.testing.assert_frame_equal(exported("pairs"), before)

    load("ground", GROUND[GROUND["station"] == "s11"][:24].assign(ghi=lambda r: 0.9 * r["ghi"]))
    cli("validate")
    after = exported("pairs")
    moved = after["station"][after["satellite"] != before["satellite"]]
    assert {"net.s01", "net.s10"} <= set(moved)
    monkeypatch.setattr(network, "_STATIONS_A_TASK", 3)
    cli("validate", "--full", "--processes", 2)
    pd.testing.assert_frame_equal(exported("pairs"), after)


@pytest.mark.usefixtures("_copy")
def test_a_satellite_becomes_the_default_and_the_network_stays_on_offer():
    load("satellite", simulated.readings(PLACES, days=3, noise=0.1, seed=1))
    cli("validate")
    assert products() == {"satellite"}
    cli("validate", "--product", "Network")
    assert products() == {"network"}
    refused = cli("validate", "--product", "network", "--alignment", "stamp", expect=2)
    assert "drop --alignment" in refused.err


@pytest.mark.usefixtures("_copy")
def test_withheld_readings_do_not_show_through_a_neighbours_pairs():
    shown = served("net.s11", Withheld())
    assert len(shown.estimates) == len(shown.pairs) > 0
    hidden = served("net.s11", WITHHELD)
    assert (len(hidden.estimates), len(hidden.pairs), len(hidden.readings)) == (0, 0, 72)

    write("vgi-solar.toml", '[server]\nwithhold = ["meteoclimatic"]')
    cli("validate")
    without = served("net.s11", WITHHELD).pairs
    assert len(without) == len(shown.pairs)
    theirs = GROUND[GROUND["station"].isin(PLACES["code"][6:])]
    load("ground", theirs.assign(ghi=0.9 * theirs["ghi"]))
    cli("validate")
    pd.testing.assert_frame_equal(served("net.s11", WITHHELD).pairs, without)


def test_a_lone_station_is_told_why_it_has_no_pairs(tmp_path):
    db = simulated.stored(tmp_path, PLACES[:2], GROUND[GROUND["station"] == PLACES["code"][0]])
    said = cli("validate", "--db", db).err
    assert "no usable neighbour within 300 km" in said
    assert "It has no readings" in said

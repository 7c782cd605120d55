"""Which reference the diagnosis chooses, on simulated stations."""

import pandas as pd
import pytest

import vgi_solar
from tests.solar.diagnosis.simulated import (
    STATIONS,
    check,
    grade,
    ground,
    late,
    only,
    satellite,
    times,
)
from vgi_solar.demo.simulate import FAULTS, simulate
from vgi_solar.demo.spain import STATIONS_FILE


def network(**factors):
    parts = [times(ground(code=c), factors.get(c, 1)).assign(station=c) for c in STATIONS["code"]]
    return pd.concat(parts)


def test_neighbours_find_a_gain_that_the_clear_sky_cannot():
    assert check(times(ground(), 1.15)).findings.empty
    diagnosis = vgi_solar.diagnose(STATIONS, network(a=1.15))
    finding = only(diagnosis, "gain")
    assert (finding["station"], finding["evidence"]) == ("n.a", "neighbours")
    assert diagnosis.stations["grade"].tolist() == ["C", "A", "A", "A"]


def test_neighbours_side_with_the_station():
    estimates = times(satellite(), 0.8).assign(station="a")
    diagnosis = vgi_solar.diagnose(STATIONS, network(), {"low": estimates})
    finding = only(diagnosis, "reference")
    assert finding["evidence"] == "low, neighbours"
    assert finding["size"] == pytest.approx(0.8, abs=0.04)
    assert grade(diagnosis) == "A"


@pytest.mark.parametrize("order", [("high", "sound"), ("sound", "high")])
def test_a_second_product_sides_with_the_station(order):
    products = {"high": times(satellite(), 1.25), "sound": satellite()}
    diagnosis = check(ground(), {name: products[name] for name in order})
    assert only(diagnosis, "reference")["evidence"] == "high, sound"
    assert grade(diagnosis) == "A"


def test_two_products_that_agree_blame_the_station():
    only(check(times(ground(), 0.75), {"one": satellite(), "two": satellite()}), "gain")


def test_a_late_satellite_is_no_early_station():
    finding = only(check(ground(), late(satellite(), 60)), "reference")
    assert (finding["size"], finding["unit"]) == (pytest.approx(60, abs=5), "min")


def test_the_demos_faults_are_found():
    stations = vgi_solar.read_stations(STATIONS_FILE)
    stations = stations[stations["station"].isin(FAULTS) | (stations.index % 15 == 1)]
    series = (vgi_solar.to_intervals(rows, stamp="end") for rows in simulate(stations))
    found = vgi_solar.diagnose(stations, *series).findings.query("evidence != 'map'")
    kinds = ["gain", "clock", "shade", "drift", "stuck", "gain"]
    assert sorted(zip(found["station"], found["kind"], strict=True)) == sorted(
        zip(FAULTS, kinds, strict=True)
    )

"""Stations judged by their network, which is simulated."""

import re
from functools import cache

import numpy as np
import pandas as pd
import pytest

import vgi_solar
from tests.solar.network import simulated
from tests.solar.network.simulated import daily, scaled

DENSE = simulated.stations(side=3, spacing_km=25)
NORTH = ["s20", "s21", "s22", "s12"]


@cache
def ground():
    return simulated.readings(DENSE, days=70)


def between(rows, first, last):
    return (rows["start"] >= first) & (rows["start"] < last)


def hazy(rows, codes, factor):
    is_hazy = rows["station"].isin(codes) & between(rows, "2021-05-25", "2021-06-22")
    return rows.assign(ghi=rows["ghi"] * np.where(is_hazy, factor, 1))


def blamed(diagnosis):
    faults = diagnosis.findings.query("kind != 'reference'")
    return {(row.station[4:], row.kind): row.size for row in faults.itertuples()}


def smallest_gain(diagnosis):
    return int(re.search(r"over (\d+) %", diagnosis.stations["grade_reason"].iloc[0])[1])


def test_a_dense_network_names_a_gain_that_a_satellite_would_pass():
    satellite = scaled(ground(), DENSE["code"], 0.97)
    diagnosis = vgi_solar.diagnose(DENSE, scaled(ground(), ["s11"], 0.92), satellite)
    assert blamed(diagnosis) == {("s11", "gain"): pytest.approx(0.92, abs=0.015)}
    assert 5 <= smallest_gain(diagnosis) <= 7


def test_a_sparse_network_says_that_it_would_miss_that_gain():
    sparse = simulated.stations(side=2, spacing_km=170)
    diagnosis = vgi_solar.diagnose(sparse, scaled(simulated.readings(sparse), ["s11"], 0.92))
    assert blamed(diagnosis) == {}
    assert smallest_gain(diagnosis) > 10


@pytest.mark.parametrize("has_satellite", [True, False])
def test_haze_over_part_of_a_network_is_a_reference_finding(has_satellite):
    satellite = ground() if has_satellite else None
    diagnosis = vgi_solar.diagnose(DENSE, hazy(ground(), NORTH, 0.75), satellite)
    assert blamed(diagnosis) == {}
    assert set(diagnosis.findings["station"].str[4:]) == set(NORTH)


def test_the_same_loss_at_one_station_is_its_own():
    diagnosis = vgi_solar.diagnose(DENSE, hazy(ground(), ["s22"], 0.75))
    assert blamed(diagnosis) == {("s22", "gain"): pytest.approx(0.75, abs=0.02)}


def test_a_summit_above_the_haze_is_not_blamed():
    places = DENSE.assign(elevation=np.where(DENSE["code"] == "s11", 2600, 600))
    rows = scaled(simulated.readings(places), DENSE["code"][DENSE["code"] != "s11"], 0.9)
    assert blamed(vgi_solar.diagnose(places, rows)) == {}


def test_a_crowd_that_is_wrong_together_does_not_vouch_for_itself():
    diagnosis = vgi_solar.diagnose(DENSE, scaled(simulated.readings(DENSE), DENSE["code"], 0.7))
    assert set(diagnosis.stations["grade"]) == {"not assessed"}
    assert diagnosis.findings["message"].str.contains("wrong together").sum() == len(DENSE)


def test_a_trusted_network_names_the_crowds_gain():
    is_official = DENSE["code"].isin(["s01", "s21"])
    places = DENSE.assign(network=np.where(is_official, "met", "net"))
    crowd = DENSE["code"][~is_official]
    rows = scaled(simulated.readings(DENSE), crowd, 0.86)
    found = blamed(vgi_solar.diagnose(places, rows, trusted="met"))
    assert found == {(code, "gain"): pytest.approx(0.86, abs=0.02) for code in crowd}


@cache
def faulty_days():
    rows = daily(ground())
    rows = scaled(scaled(rows, ["s00"], 1.2), ["s02"], 0.0864)
    loss = 0.3 * (rows["start"] - rows["start"].min()).dt.days / 70
    rows["ghi"] *= 1 - loss * (rows["station"] == "s11")
    is_dead = (rows["station"] == "s22") & between(rows, "2021-06-01", "2021-06-09")
    return rows.assign(ghi=rows["ghi"].mask(is_dead, 0))


def test_daily_totals_show_gain_drift_unit_and_dead_days():
    diagnosis = vgi_solar.diagnose(DENSE, faulty_days())
    assert blamed(diagnosis) == {
        ("s00", "gain"): pytest.approx(1.2, abs=0.03),
        ("s02", "unit"): pytest.approx(0.0864, rel=0.03),
        ("s11", "drift"): pytest.approx(30, abs=4),
        ("s22", "stuck"): 8,
    }
    assert "MJ/m²" in diagnosis.findings.query("kind == 'unit'")["message"].item()

    corrected = vgi_solar.correct(faulty_days(), diagnosis)
    ratio = corrected["ghi"] / daily(ground())["ghi"]
    assert ratio.isna().sum() == 8
    assert ratio.dropna().between(0.95, 1.05).all()


def test_a_daily_station_among_hourly_ones_is_judged_by_them():
    is_daily = ground()["station"] == "s11"
    rows = pd.concat([ground()[~is_daily], scaled(daily(ground()[is_daily]), ["s11"], 0.85)])
    assert blamed(vgi_solar.diagnose(DENSE, rows)) == {
        ("s11", "gain"): pytest.approx(0.85, abs=0.02)
    }


def test_fog_in_one_valley_is_weather():
    rows = daily(ground())
    is_foggy = (rows["station"] == "s11") & (np.random.default_rng(0).random(len(rows)) < 0.5)
    dimming = np.random.default_rng(1).uniform(0.2, 0.8, len(rows))
    foggy = rows.assign(ghi=rows["ghi"] * np.where(is_foggy, dimming, 1))
    assert blamed(vgi_solar.diagnose(DENSE, foggy)) == {}


def test_one_stations_daily_totals_are_checked_against_a_satellite():
    place, own = DENSE.iloc[0], ground().query("station == 's00'")
    rows = scaled(daily(own), ["s00"], 0.8)
    found = vgi_solar.check(rows, place.lat, place.lon, 600, satellite=own).findings
    assert found[["kind", "evidence"]].to_numpy().tolist() == [["gain", "satellite"]]

"""Each kind of fault, planted in a simulated station."""

import numpy as np
import pandas as pd
import pytest

from benchmarks.planting import PLANTERS
from tests.solar.diagnosis.simulated import (
    LAT,
    LON,
    check,
    grade,
    ground,
    late,
    only,
    plantable,
    satellite,
    times,
)
from vgi_solar.diagnosis.units import unit_named

# How far each size may be from the planted one.
SIZES = {
    "clock": {"abs": 7},
    "gain": {"abs": 0.04},
    "drift": {"abs": 5},
    "shade": {"rel": 0.4},
    "tilt": {"abs": 3},
    "stuck": {"abs": 1},
    "unit": {"rel": 0.05},
    "night_offset": {"abs": 1},
}


@pytest.mark.parametrize("step", ["5min", "15min", "60min"])
@pytest.mark.parametrize("kind", SIZES)
def test_the_cause_is_named_without_its_symptoms(kind, step):
    case = PLANTERS[kind](plantable(step=step), np.random.default_rng(len(step) + len(kind)))
    finding = only(check(case.ground, satellite(180)), kind)
    assert finding["size"] == pytest.approx(case.size, **SIZES[kind])
    assert 0.5 <= finding["confidence"] < 1
    assert finding["message"].endswith(".")
    assert ". " not in finding["message"]


def test_a_sound_station_is_graded_by_its_evidence():
    with_satellite, alone = check(ground(), satellite()), check(ground())
    assert with_satellite.findings.empty
    assert alone.findings.empty
    assert (grade(with_satellite), grade(alone)) == ("A", "B")
    assert alone.stations["grade_evidence"].item() == "clear sky"


def test_a_satellite_may_be_a_little_off_in_level_and_time():
    assert check(ground(), late(times(satellite(), 1.08), 5)).findings.empty


def test_irregular_instants_with_gaps():
    rng = np.random.default_rng(0)
    rows = ground(step="5min")
    rows = rows[(rng.random(len(rows)) < 0.4) & (rows["start"].dt.day % 7 > 1)]
    instants = rows["start"] + pd.to_timedelta(rng.integers(90, 210, len(rows)), "s")
    rows = rows.assign(start=instants, end=instants)
    assert check(rows, satellite()).findings.empty
    assert only(check(late(rows, 40), satellite()), "clock")["size"] == pytest.approx(40, abs=5)


def test_a_gain_from_a_date():
    finding = only(check(times(ground(), 0.7, "2023-04-20"), satellite()), "gain")
    assert abs(finding["start"] - pd.Timestamp("2023-04-20", tz="UTC")) < pd.Timedelta(days=4)
    assert "since 2023-04-" in finding["message"]
    assert "30 % low" in finding["message"]


def test_daylight_saving_is_named_and_dated():
    rows = ground()
    finding = only(check(late(rows, 60 * (rows["start"] >= "2023-03-26 01:00Z"))), "clock")
    assert finding["size"] == pytest.approx(60, abs=5)
    assert "since 2023-03-26" in finding["message"]
    assert "daylight saving" in finding["message"]


@pytest.mark.parametrize("hours", [-8, 12])
def test_a_wrong_zone_is_no_dead_sensor(hours):
    finding = only(check(late(ground(), 60 * hours), satellite()), "clock")
    assert finding["size"] == pytest.approx(60 * hours, abs=5)
    assert "--tz" in finding["message"]


def test_a_shadow_is_placed_in_the_sky():
    rows = plantable(90)
    is_hidden = rows["azimuth"].between(230, 270) & (rows["zenith"] > 45)
    finding = only(check(rows.assign(ghi=rows["ghi"] - rows["beam"] * is_hidden)), "shade")
    assert finding["azimuth"] == pytest.approx(250, abs=6)
    assert "west" in finding["message"]


def test_spikes():
    rows = ground(step="5min")
    rows.loc[rows.index[::1000], "ghi"] = 2400
    finding = only(check(rows, satellite()), "spikes")
    assert finding["size"] == len(rows.index[::1000])


def test_a_stuck_spell_counts_its_nights_though_they_were_not_logged():
    rows = ground().query("ghi > 0")
    rows.loc[rows["start"].between("2023-04-01 12:00Z", "2023-04-07 12:00Z"), "ghi"] = 300
    assert only(check(rows, satellite()), "stuck")["size"] == pytest.approx(6, abs=0.2)


@pytest.mark.parametrize(
    ("factor", "step_s", "name"),
    [
        (120, 600, "lux"),
        (3.5, 3600, "kJ/m² per hour"),
        (0.25, 900, "Wh/m² per reading"),
        (0.024, 86_400, "kWh/m² per reading"),
    ],
)
def test_units_are_named(factor, step_s, name):
    assert unit_named(factor, step_s).startswith(name)
    assert unit_named(40, step_s) is None


def test_a_latitude_of_the_wrong_sign():
    diagnosis = check(ground(120), lat=-LAT)
    assert "sign" in only(diagnosis, "position")["message"]
    assert grade(diagnosis) == "D"


def test_a_longitude_of_the_wrong_sign_is_no_clock():
    finding = only(check(ground(), satellite(), lon=-LON), "position")
    assert finding["size"] == pytest.approx(2 * LON, abs=1)


def test_two_faults_at_once():
    found = check(late(times(ground(), 1.3), -45), satellite()).findings.set_index("kind")["size"]
    assert found.to_dict() == pytest.approx({"clock": -45, "gain": 1.3}, rel=0.06)

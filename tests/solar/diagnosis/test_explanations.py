"""Plain explanations, doubts and advice, on simulated stations."""

import re

import numpy as np
import pandas as pd
import pytest

import vgi_solar
from benchmarks.planting import with_cosine_error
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


def with_components(rows):
    up = np.cos(np.radians(rows["zenith"])).clip(0.05)
    return rows.assign(dni=rows["beam"] / up, dhi=rows["ghi"] - rows["beam"])


def noise(rows):
    return np.random.default_rng(0).normal(0.5, 1, len(rows)).round(2)


def test_a_dead_sensor_with_noise():
    rows = ground(30)
    is_dead = rows["start"] >= "2023-03-25"
    rows["ghi"] = rows["ghi"].mask(is_dead, noise(rows))
    finding = only(check(rows), "stuck")
    assert finding["size"] == pytest.approx(6, abs=0.6)
    assert "dead" in finding["message"]


@pytest.mark.parametrize("name", ["dni", "dhi"])
def test_a_dead_component_is_named_and_blanked(name):
    rows = with_components(plantable(30))
    is_dead = rows["start"] >= "2023-03-20"
    rows[name] = rows[name].mask(is_dead, noise(rows))
    diagnosis = check(rows)
    assert name.upper() in only(diagnosis, "stuck")["message"]
    repaired = vgi_solar.correct(rows, diagnosis)
    assert repaired[name][is_dead & (rows["ghi"] > 500)].isna().all()
    assert repaired[name][~is_dead].notna().all()
    assert repaired["ghi"].tolist() == rows["ghi"].tolist()


@pytest.mark.parametrize("step", ["5min", "60min"])
def test_a_saturated_sensor(step):
    true = ground(step=step)
    rows = true.assign(ghi=true["ghi"].clip(upper=800))
    diagnosis = check(rows, satellite())
    assert "saturated" in only(diagnosis, "stuck")["message"]
    assert vgi_solar.correct(rows, diagnosis)["ghi"][true["ghi"] > 800].isna().all()


def test_values_that_wrap_to_negative():
    true = ground()
    is_over = true["ghi"] > 819.15
    rows = true.assign(ghi=true["ghi"].mask(is_over, true["ghi"] - 1638.4))
    diagnosis = check(rows, satellite())
    assert "add about 1,638" in only(diagnosis, "spikes")["message"]
    assert vgi_solar.correct(rows, diagnosis)["ghi"].isna().tolist() == is_over.tolist()


@pytest.mark.parametrize("column", ["temperature", "humidity", "total", "dni"])
def test_a_wrong_column(column):
    rows = plantable(60)
    rows["dni"] = 1100 * np.exp(-0.18 / np.cos(np.radians(rows["zenith"])).clip(0.001))
    rows["temperature"] = 8 + rows["ghi"].ewm(span=30).mean() / 70 + 3 * np.sin(rows.index / 70)
    rows["humidity"] = 110 - 3 * rows["temperature"]
    rows["total"] = rows.groupby(rows["start"].dt.date)["ghi"].cumsum()
    rows = rows[["start", "end"]].assign(ghi=rows[column])
    diagnosis = check(rows)
    assert "--column" in only(diagnosis, "unit")["message"]
    assert grade(diagnosis) == "D"
    assert vgi_solar.correct(rows, diagnosis)["ghi"].isna().all()


def test_a_covered_sensor():
    finding = only(check(times(ground(), 0.12, "2023-04-20"), satellite()), "unit")
    assert "covers the sensor" in finding["message"]


def test_instants_read_as_means():
    rows = ground(step="5min")
    rows = rows[rows["start"].dt.minute == 0]
    assert grade(check(rows.assign(end=rows["start"]))) == "B"
    means = rows.assign(start=rows["start"] - pd.Timedelta("1h"), end=rows["start"])
    assert "--stamp instant" in only(check(means), "clock")["message"]


def test_a_stamp_at_the_wrong_end():
    assert "--stamp start" in only(check(late(ground(30, "60min"), -60)), "clock")["message"]


def test_a_mistyped_latitude_is_offered_beside_a_tilt():
    findings = check(ground(180), lat=LAT - 10).findings
    assert findings["message"].str.contains("latitude is about (?:39|40|41|42)°").any()


def test_latitude_and_longitude_exchanged():
    finding = only(check(ground(120), lat=LON, lon=LAT), "position")
    assert f"--lat {LAT} --lon {LON}" in finding["message"]


def test_shade_is_given_in_local_times_and_months():
    rows = plantable(90)
    local = rows["start"].dt.tz_convert("Europe/Madrid")
    is_hidden = rows["azimuth"].between(230, 270) & rows["zenith"].between(45, 80)
    finding = only(check(rows.assign(ghi=rows["ghi"] - rows["beam"] * is_hidden)), "shade")
    hours = re.search(r"between (\d+):.. and (\d+):", finding["message"]).groups()
    assert [*map(int, hours)] == pytest.approx(
        local[is_hidden].dt.hour.quantile([0, 1]).tolist(), abs=1
    )
    assert "(Europe/Madrid time) in March to May" in finding["message"]


def test_cloudy_afternoons_are_no_fault():
    rows = plantable(30, "60min").query("zenith < 80")
    dimming = np.interp(rows["azimuth"], [120, 260], [1, 0.55])
    diagnosis = check(rows.assign(ghi=rows["ghi"] * dimming))
    assert diagnosis.findings["message"].tolist() == []
    assert grade(diagnosis) == "B"
    assert "would settle it" in diagnosis.stations["grade_reason"].item()


def test_smoke_that_clears_gradually_is_only_a_doubt():
    rows = ground(180)
    smoke = np.interp(np.arange(len(rows)) / 96, [20, 30, 100, 160], [1, 0.75, 0.75, 1])
    diagnosis = check(rows.assign(ghi=rows["ghi"] * smoke), satellite(180))
    assert set(diagnosis.findings["kind"]) <= {"reference"}
    assert "haze could explain" in diagnosis.stations["grade_reason"].item()


def test_no_change_is_dated_inside_a_gap():
    rows = times(ground(180), 0.7, "2023-05-01")
    rows = rows[~rows["start"].between("2023-04-10", "2023-06-20")]
    assert "since 2023-06-20" in only(check(rows, satellite(180)), "gain")["message"]


@pytest.mark.parametrize(
    "plant",
    [
        lambda rows: times(times(rows, 0.75), 0.88, "2023-06-01"),
        lambda rows: times(with_cosine_error(rows, 0.55), 0.87, "2023-06-01"),
    ],
    ids=["gain", "cosine error"],
)
def test_a_fault_that_wanders_is_one_finding(plant):
    only(check(plant(plantable()), satellite(180)), "gain")


def test_stray_values_in_blank_nights_are_no_wrong_column():
    rows = ground(step="60min")
    stray = rows[rows["ghi"] == 0].sample(frac=0.05, random_state=0)
    stray = stray.assign(ghi=np.random.default_rng(0).uniform(0, 400, len(stray)))
    found = check(pd.concat([rows[rows["ghi"] > 0], stray])).findings
    assert "unit" not in set(found["kind"])

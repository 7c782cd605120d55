"""Grades and the corrected series, and records that give little to go on."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import vgi_solar
from benchmarks.planting import PLANTERS, with_cosine_error
from tests.solar.diagnosis import simulated
from tests.solar.diagnosis.simulated import check, ground, late, plantable, satellite, times
from vgi_solar.clock import to_seconds
from vgi_solar.diagnosis import trends
from vgi_solar.diagnosis.findings import Finding
from vgi_solar.diagnosis.grade import grade
from vgi_solar.series import daily
from vgi_solar.sky.geometry import sun_over
from vgi_solar.sky.site import Site

SITE = Site(simulated.LAT, simulated.LON, simulated.ELEVATION)


@pytest.mark.parametrize(
    ("impacts", "letter"),
    [
        ({}, "A"),
        ({"reference": 0}, "A"),
        ({"spikes": 0.1}, "B"),
        ({"shade": 3, "stuck": 3}, "C"),
        ({"position": 0}, "C"),
        ({"gain": 20}, "D"),
    ],
)
def test_the_grade_follows_the_sunlight_put_wrong(impacts, letter):
    findings = [
        Finding(kind=kind, size=1, confidence=1, evidence="", message="", impact=impact)
        for kind, impact in impacts.items()
    ]
    assert grade(findings, ["satellite"], None)[0] == letter


def test_steady_faults_are_repaired():
    true = ground()
    faulty = late(true.assign(ghi=true["ghi"] * 0.7 + 25), 60)
    repaired = vgi_solar.correct(faulty, check(faulty, satellite()))
    assert set(repaired["corrections"].iloc[200:-200]) == {"clock night_offset gain"}
    assert (repaired["start"] - true["start"]).abs().max() <= pd.Timedelta("3min")
    assert repaired["ghi"].to_numpy() == pytest.approx(true["ghi"], rel=0.03, abs=1)
    assert repaired["ghi_as_read"].tolist() == faulty["ghi"].tolist()


def corrected_error(rows, faulty):
    """The share of the RMS error that the correction leaves, and the corrected table."""
    repaired = vgi_solar.correct(faulty, check(faulty, satellite(180)))
    before, after = (one["ghi"].to_numpy() - rows["ghi"].to_numpy() for one in (faulty, repaired))
    return np.sqrt(np.mean(after**2) / np.mean(before**2)), repaired


@pytest.mark.parametrize("step", ["15min", "60min"])
@pytest.mark.parametrize(
    ("kind", "plant", "most_left"),
    [
        ("drift", lambda rows: PLANTERS["drift"](rows, np.random.default_rng(1)).ground, 0.2),
        ("tilt", lambda rows: PLANTERS["tilt"](rows, np.random.default_rng(1)).ground, 0.4),
        ("gain", lambda rows: with_cosine_error(rows, 0.5), 0.4),
        ("gain", lambda rows: with_cosine_error(rows, 0.5, beam_only=False), 0.3),
    ],
    ids=["drift", "tilt", "cosine error", "loss at a low sun"],
)
def test_faults_that_vary_are_repaired(kind, plant, most_left, step):
    rows = plantable(step=step)
    left, repaired = corrected_error(rows, plant(rows))
    by_day = repaired[rows["ghi"] > 50]
    assert left < most_left
    assert set(by_day["corrections"]) == {kind}
    assert repaired["uncorrected"].isna().all()
    assert rows["ghi"][by_day.index].between(by_day["ghi_low"], by_day["ghi_high"]).mean() > 0.8


def test_dni_and_dhi_move_with_the_clock():
    true = ground(30).assign(dni=lambda rows: rows["ghi"] / 2, dhi=lambda rows: rows["ghi"] / 3)
    faulty = late(true, 60)
    repaired = vgi_solar.correct(faulty, check(faulty))
    pd.testing.assert_frame_equal(repaired[true.columns], true, check_dtype=False)


def test_no_correction_gives_an_impossible_value():
    rows = ground(30)
    diagnosis = check(times(rows, 0.7), satellite(30))
    rows.loc[[500, 1000], "ghi"] = -999, 5000
    # Sound readings, given another record's factor.
    repaired = vgi_solar.correct(rows, diagnosis)["ghi"]
    top = sun_over(to_seconds(rows["start"]), to_seconds(rows["end"]), SITE)["ghi_extra"]
    assert repaired.index[repaired.isna()].tolist() == [500, 1000]
    assert repaired.dropna().between(0, pd.Series(top.clip(20) + 0.05).drop([500, 1000])).all()


def test_a_drift_without_parameters_is_listed_as_uncorrected():
    rows = PLANTERS["drift"](plantable(), np.random.default_rng(1)).ground
    diagnosis = check(rows, satellite(180))
    earlier = replace(diagnosis, findings=diagnosis.findings.drop(columns="parameters"))
    repaired = vgi_solar.correct(rows, earlier)
    assert set(repaired["uncorrected"][rows["ghi"] > 0]) == {"drift"}
    assert repaired["ghi"].tolist() == rows["ghi"].tolist()


def test_shaded_and_stuck_readings_are_blanked():
    rows = plantable(90)
    is_shaded = rows["azimuth"].between(90, 130) & rows["zenith"].between(45, 80)
    is_stuck = rows["start"].between("2023-04-01 12:00Z", "2023-04-06 12:00Z")
    rows["ghi"] = (rows["ghi"] - rows["beam"] * is_shaded).mask(is_stuck, 412)
    is_blank = vgi_solar.correct(rows, check(rows, satellite()))["ghi"].isna()
    assert is_blank[is_stuck].all()
    assert is_blank[is_shaded].mean() > 0.95
    assert is_blank[~is_shaded & ~is_stuck].mean() < 0.05


@pytest.mark.parametrize(
    ("rows", "reason"),
    [
        (lambda: ground()[:0], "no readings"),
        (lambda: ground().assign(ghi=np.nan), "no readings"),
        (lambda: ground()[48:49], "too few"),
        (lambda: ground().query("ghi == 0"), "too few"),
        (lambda: ground()[:200], "steady sunshine"),
        (lambda: ground(step="24h")[:3], "too few usable daily totals"),
    ],
)
def test_not_assessed_says_why(rows, reason):
    diagnosis = check(rows(), satellite())
    assert simulated.grade(diagnosis) == "not assessed"
    assert reason in diagnosis.stations["grade_reason"].item()
    assert diagnosis.findings.empty


@pytest.mark.parametrize("value", [0, 412])
def test_a_sensor_that_never_moved(value):
    diagnosis = check(ground(30).assign(ghi=value), satellite(30))
    simulated.only(diagnosis, "stuck")
    assert simulated.grade(diagnosis) == "D"


def test_row_order_and_repeats_do_not_matter():
    rows = times(ground(30), 0.7)
    shuffled = pd.concat([rows, rows[:500]]).sample(frac=1, random_state=0)
    pd.testing.assert_frame_equal(check(shuffled).findings, check(rows).findings)


@settings(max_examples=80)
@given(
    seed=st.integers(0, 2**32),
    lat=st.sampled_from([-90, -70, 0, 40.4, 40.4, 80]),
    lon=st.sampled_from([-180, -3.7, -3.7, 179.9]),
    days=st.sampled_from([1, 6, 30]),
    kept=st.sampled_from([0.002, 0.1, 0.6, 1]),
    factor=st.sampled_from([-1, 0, 1e-6, 1, 1, 1e9]),
    noise=st.sampled_from([0, 0, 5, 500]),
    seen=st.sampled_from([None, 0, 1]),
)
@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_any_record_gets_a_grade(seed, lat, lon, days, kept, factor, noise, seen):
    rng = np.random.default_rng(seed)
    rows = ground(30)[: 96 * days].sample(frac=kept, random_state=rng)
    rows["ghi"] = factor * (rows["ghi"] + rng.normal(0, noise, len(rows)))
    diagnosis = check(rows, None if seen is None else times(satellite(30), seen), lat, lon)
    assert simulated.grade(diagnosis) in ("A", "B", "C", "D", "not assessed")
    found = diagnosis.findings
    assert (found["start"] <= found["end"]).all()
    assert found["confidence"].between(0, 1).all()
    assert found["impact"].between(0, 100).all()
    assert not found["message"].str.contains(r"\b(?:nan|inf)\b").any()
    assert len(vgi_solar.correct(rows, diagnosis)) <= len(rows)


@given(
    st.lists(st.tuples(st.integers(-3, 3), st.floats(-1e6, 1e6) | st.just(np.nan))), st.floats(0, 1)
)
def test_quantiles_by_day_are_those_of_pandas(pairs, quantile):
    days, values = np.array(pairs).reshape(-1, 2).T
    expected = pd.Series(values).groupby(days.astype(int)).quantile(quantile).dropna()
    found = daily.quantile_by(days.astype(int), values, quantile)
    assert found.to_dict() == pytest.approx(expected.to_dict(), abs=1e-6)


@given(st.integers(15, 85), st.floats(0.15, 2), st.sampled_from([-1, 1]))
def test_a_step_is_cut_where_it_is(day, height, sign):
    days = np.arange(100)
    values = sign * height * (days >= day) + np.random.default_rng(day).normal(0, 0.01, 100)
    before, after = trends.pieces(days, values)
    assert after.first_day == day
    assert after.first - before.last == pytest.approx(sign * height, abs=0.02)

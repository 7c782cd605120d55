import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.solar.quality.simulated import SEVILLE, during, late, station
from vgi_solar import InputError, qc
from vgi_solar.frames import COMPONENTS

NOON = "2021-03-03 10:00", "2021-03-03 14:50"


def rejected(quality):
    return {name: quality.values[f"{name}_flag"] == "rejected" for name in COMPONENTS}


@pytest.mark.parametrize(
    ("site", "step"),
    [
        (SEVILLE, "1min"),
        (SEVILLE, "45min"),
        ((-23.5, -67.8, 5000), "7min"),
        ((-77.8, 166.7, 20), "60min"),
        ((0.0, 179.9, 0), "15min"),
    ],
)
def test_a_sound_station_loses_nothing_anywhere(site, step):
    quality = qc(station(site=site, step=step, days=4), *site)
    assert quality.summary["rejected"].sum() == 0
    assert (quality.values["clock_shift"] == 0).all()
    assert (quality.tests["closure"] == "pass").any()


@pytest.mark.parametrize(
    ("fault", "reasons"),
    [
        (lambda rows: {"dhi": rows["ghi"]}, {"dhi": "tracker"}),
        (lambda rows: {"dhi": rows["ghi"], "dni": 0.0}, {"dhi": "tracker", "dni": "tracker"}),
        (lambda rows: {"dhi": 0.7 * rows["ghi"]}, {"dhi": "closure"}),
        (lambda rows: {"dni": 0.5 * rows["dni"]}, {"dni": "closure"}),
        (lambda rows: {"ghi": 0.6 * rows["ghi"]}, {"ghi": "closure"}),
        (lambda rows: {"ghi": 1.3 * rows["ghi"]}, {"ghi": "closure"}),
        (lambda rows: {"ghi": 3.6 * rows["ghi"]}, {"ghi": "possible"}),
        (lambda rows: {"ghi": 500.0}, {"ghi": "persistence"}),
        (lambda rows: dict.fromkeys(COMPONENTS, 0.0), dict.fromkeys(COMPONENTS, "daylight")),
    ],
)
def test_only_the_faulty_component_is_rejected(fault, reasons):
    rows = station()
    when = during(rows, *NOON)
    for name, values in fault(rows[when]).items():
        rows.loc[when, name] = values
    quality = qc(rows, *SEVILLE)
    for name, is_rejected in rejected(quality).items():
        assert is_rejected[when].mean() == (name in reasons)
        assert is_rejected[~when].sum() <= 3
    for name, reason in reasons.items():
        assert set(quality.values.loc[when, f"{name}_reason"]) == {reason}
        assert quality.sound.loc[when, name].isna().all()


@pytest.mark.parametrize(("other", "reason"), [("dni", "beam_ratio"), ("dhi", "diffuse_ratio")])
def test_one_other_component_shows_a_covered_pyranometer(other, reason):
    rows = station()[["start", "end", "ghi", other]]
    when = during(rows, *NOON)
    rows.loc[when, "ghi"] *= 0.05
    assert set(qc(rows, *SEVILLE).values.loc[when, "ghi_reason"]) == {reason}


def test_ghi_alone_loses_a_spike_and_keeps_a_clouds_bright_edge():
    rows = station(step="1min", days=1)[["start", "end", "ghi"]]
    rows.loc[700, "ghi"] *= 1.35
    rows.loc[760, "ghi"] = 1900
    quality = qc(rows, *SEVILLE)
    assert list(np.flatnonzero(rejected(quality)["ghi"])) == [760]
    assert list(quality.summary.index) == ["ghi"]
    assert all(test.startswith("ghi_") for test in quality.tests)


def test_a_night_offset_fails_the_limit_but_is_kept():
    rows = station()
    rows.loc[rows["ghi"] == 0, "ghi"] = -8
    quality = qc(rows, *SEVILLE)
    assert (quality.tests.loc[0, "ghi_possible"], quality.values.loc[0, "ghi_flag"]) == (
        "fail",
        "suspect",
    )
    assert quality.tests.loc[0, "ghi_persistence"] == quality.tests.loc[0, "closure"] == "na"


def test_absent_rows_and_blanks_both_count_as_missing():
    rows = station()
    when = during(rows, *NOON)
    blank = qc(rows.assign(**rows[COMPONENTS].mask(when)), *SEVILLE)
    assert set(blank.tests[when].stack()) == {"na"}
    assert list(blank.summary["missing"]) == [30] * 3
    pd.testing.assert_frame_equal(qc(rows[~when], *SEVILLE).summary, blank.summary)


def test_a_change_of_step_loses_no_values_and_no_hours():
    fine, coarse = station(days=1, step="1min"), station("2021-03-02", 1, "20min")
    quality = qc(pd.concat([fine, coarse]), *SEVILLE)
    assert not quality.summary["missing"].any()
    assert len(quality.hours) == 18


def test_a_day_in_the_wrong_zone_points_at_the_zone():
    rows = station(days=1)
    quality = qc(late(rows, rows["ghi"].notna(), 180), *SEVILLE)
    assert any("wrong zone" in note for note in quality.notes)


def test_an_unusual_hour_is_suspect_and_only_strict_rejects_it():
    rows = station(days=90, step="60min")[["start", "end", "ghi", "dni"]]
    odd = during(rows, "2021-03-03 12:00", "2021-03-03 12:00")
    rows.loc[odd, "dni"] *= 0.5
    quality = qc(rows, *SEVILLE)
    assert list(quality.tests.loc[odd, ["dni_envelope", "dni_statistical"]].stack()) == ["fail"] * 2
    assert quality.values.loc[odd, "dni_flag"].item() == "suspect"
    assert qc(rows, *SEVILLE, strict=True).values.loc[odd, "dni_reason"].item() == "envelope"


@pytest.mark.parametrize(("minutes", "step"), [(60, "10min"), (-60, "60min"), (30, "5min")])
def test_centring_recovers_a_planted_winter_hour(minutes, step):
    rows = station("2020-10-15", 40, step)
    rows = late(rows, during(rows, "2020-10-25", "2020-11-14"), minutes)
    quality = qc(rows, *SEVILLE)
    by_day = rows["ghi"] > 5
    assert (quality.values["clock_shift"] == -rows["late"])[by_day].all()
    assert quality.values["start"].equals(rows["start"].dt.as_unit("s"))
    assert quality.summary["rejected"].sum() == 0
    assert "2020-10-25 to 2020-11-13" in quality.notes[0]
    assert not qc(rows, *SEVILLE, centre_clock=False).values["clock_shift"].any()


def test_a_wrong_zone_is_centred_whole():
    rows = station()
    quality = qc(late(rows, rows["ghi"].notna(), 8 * 60), *SEVILLE)
    assert set(quality.values["clock_shift"]) == {-480}


def test_a_lone_day_is_measured_and_never_corrected():
    rows = station(days=12)
    quality = qc(late(rows, during(rows, "2021-03-05", "2021-03-06"), 60), *SEVILLE)
    assert quality.clock.set_index("date").loc["2021-03-05", "measured"] == -60
    assert not quality.values["clock_shift"].any()


def test_a_tilt_is_not_taken_for_the_clock():
    rows = station(days=12, cloudy=lambda day: 0)
    from_noon = rows["start"].dt.hour + rows["start"].dt.minute / 60 - 12.5
    rows["ghi"] *= 1 + 0.15 * np.sin(from_noon * np.pi / 12)
    quality = qc(rows[["start", "end", "ghi"]], *SEVILLE)
    assert quality.clock["measured"].median() <= -20
    assert not quality.values["clock_shift"].any()


watts = st.one_of(st.just(np.nan), st.sampled_from([0.0, 400.0]), st.floats(-100, 3000))


@settings(max_examples=12)
@given(
    st.lists(st.tuples(watts, watts, watts), min_size=1, max_size=40),
    st.sampled_from([60, 600, 3600]),
    st.booleans(),
    st.sampled_from([-90, -35, 0, 68]),
)
@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_no_value_is_ever_changed(values, step, are_instants, lat):
    rows = pd.DataFrame([*values, (1.0, np.nan, np.nan)], columns=COMPONENTS)
    start = pd.date_range("2021-12-21 09:00", periods=len(rows), freq=f"{step}s", tz="UTC")
    rows = rows.assign(start=start, end=start + pd.Timedelta(seconds=0 if are_instants else step))
    before = rows.copy()
    quality = qc(rows[::-1], lat, 0, 0)
    assert rows.equals(before)
    assert quality.values[COMPONENTS].equals(rows[COMPONENTS])
    for name, is_rejected in rejected(quality).items():
        assert quality.sound[name].equals(rows[name].mask(is_rejected))
        assert (quality.values[f"{name}_flag"] == "missing").equals(rows[name].isna())
        assert quality.values[f"{name}_reason"].notna().equals(is_rejected)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda rows: rows.drop(columns="start"), "to_intervals"),
        (lambda rows: rows[:0], "no rows"),
        (lambda rows: rows.assign(end=rows["start"] + pd.Timedelta("1D")), "an hour or less"),
        (lambda rows: rows.assign(start=rows["start"].dt.tz_localize(None)), "with a zone"),
        (lambda rows: pd.concat([rows, rows.assign(ghi=1)]), "two values"),
        (lambda rows: rows.assign(station=rows.index % 2), "2 stations"),
    ],
)
def test_a_bad_frame_is_refused_with_the_remedy(change, message):
    with pytest.raises(InputError, match=message):
        qc(change(station(days=1)), *SEVILLE)

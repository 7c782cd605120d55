"""Clear periods, scores and the comparison."""

import numpy as np
import pandas as pd
import pytest

from benchmarks.clearsky import records
from tests.solar.clearsky.simulated import CLOUDY_HOURS, SITE, air, day, station
from vgi_solar import InputError, clear_sky, compare_clear_sky
from vgi_solar.clearsky.input_timing import INPUT_TIMINGS
from vgi_solar.series.scores import scores
from vgi_solar.sky.models import MODELS


def clear_times(ground, **options):
    return compare_clear_sky(ground, *SITE, **options).samples["start"]


def test_the_scores_by_hand():
    found = scores(np.array([110.0, 190, 330, np.nan]), np.array([100.0, 200, 300, 5]))
    assert (found["n"], found["nmbe"], found["nmae"]) == pytest.approx((3, 5, 25 / 3))
    assert found["nrmse"] == pytest.approx(np.sqrt(275 / 3))
    assert found["nrmse"] == pytest.approx(np.hypot(found["nmbe"], found["nurmse"]))
    assert found["r"] ** 2 == pytest.approx(22_000**2 / (20_000 * 24_800))
    assert found["nsd_difference"] > 0


def test_it_scores_ten_models_under_five_feeds_and_adapted_removes_a_bias():
    result = compare_clear_sky(station(), *SITE, atmosphere=air())
    table = result.scores.set_index(["feed", "component", "model"]).sort_index()
    assert len(table) == len(INPUT_TIMINGS) * 3 * (len(MODELS) + 2)
    ghi = table.loc["nearest", "ghi"]
    assert ghi.loc["rest2", "nmbe"] == pytest.approx(100 / 1.04 - 100, abs=0.01)
    assert ghi.loc["adapted", "rank"] == 1
    assert ghi.sort_values("nrmse")["rank"].tolist() == list(range(1, 11))
    assert ghi.loc["gter", "n"] == ghi.loc["adapted", "n"]
    assert ghi.loc["gter", "n"] == pytest.approx(ghi.loc["rest2", "n"] * 5 / 6, rel=0.02)
    later = result.samples[result.samples["start"] > day(1)]
    np.testing.assert_allclose(later["adapted_dni"], later["dni"], rtol=0.01)
    dni = table.xs(("dni", "rest2"), level=["component", "model"])["nurmse"]
    assert dni["nearest"] < dni["last"] < dni["three-hourly"] < dni["midnight"]
    assert result.days["date"].nunique() == 3
    assert not result.days["clear"].all()


@pytest.mark.parametrize(
    ("columns", "step", "rule"),
    [
        (["ghi", "dni"], "10min", "dni"),
        (["ghi"], "10min", "ghi"),
        (["ghi"], "1min", "ghi"),
        (["ghi"], "20s", "ghi"),
    ],
)
def test_clear_periods_leave_the_cloud_out_in_spite_of_gaps(columns, step, rule):
    ground = station(2, step)[["start", "end", *columns]]
    ground = ground[ground["start"].dt.hour != 9].sample(frac=1, random_state=1)
    result = compare_clear_sky(ground, *SITE)
    hours = result.samples["start"].dt.hour
    assert f"--clear {rule}" in result.notes[0]
    assert not hours.isin(CLOUDY_HOURS).any()
    assert (hours == 11).sum() == (ground["start"].dt.hour == 11).sum()
    assert list(result.scores["component"].unique()) == columns


def test_the_envelope_rises_to_the_sites_clearest_days():
    ground = station(3)
    is_hazy = ground["start"].dt.day != 2
    ground["dni"] *= np.where(is_hazy, 0.75, 1.15)
    noons = clear_times(ground[ground["start"].dt.hour.between(7, 12)])
    assert set(noons[noons.dt.hour == 12].dt.day) == {1, 2}


def test_a_cloudless_day_in_the_sahels_usual_dust_is_clear():
    niamey, times = (13.5, 2.1, 220), pd.date_range("2023-05-01T07Z", periods=60, freq="10min")
    ground = clear_sky(*niamey, times=times).assign(start=times, end=times)
    assert len(compare_clear_sky(ground, *niamey, clear="dni").samples) == len(times)


def test_a_photometer_marks_the_time_between_close_measurements():
    times = day(0.5) + pd.to_timedelta([0, 8, 18, 40, 60, 65], "min")
    photometer = pd.DataFrame({"time": times, "aod550": 0.1, "origin": "aeronet"})
    found = clear_times(station(1, "5min"), atmosphere=[air(), photometer])
    assert ((found - day(0.5)).dt.total_seconds() / 60).tolist() == [0, 5, 10, 15, 60, 65]


@pytest.mark.parametrize(
    ("change", "options", "words"),
    [
        (lambda rows: rows.drop(columns="dni")[::6], {}, "steps over 30 minutes"),
        (lambda rows: rows.drop(columns="dni"), {"clear": "dni"}, "needs a column of DNI"),
        (lambda rows: rows.assign(dni=50.0), {}, "nothing to compare"),
        (lambda rows: rows[:10], {}, "nothing to compare"),
        (lambda rows: rows, {"clear": "aerosol"}, "sun photometer"),
        (lambda rows: rows, {"clear": "sunny"}, "cannot be 'sunny'"),
        (lambda rows: rows, {"feed": "daily"}, "cannot be 'daily'"),
    ],
)
def test_what_cannot_be_compared_says_why(change, options, words):
    with pytest.raises(InputError, match=words):
        compare_clear_sky(change(station(1)), *SITE, **options)


def test_adapted_at_palaiseau(data):
    record = records.palaiseau(data)
    result = compare_clear_sky(record.ground, *record.site, atmosphere=record.rows, clear="all")
    table = result.scores.query("feed == 'nearest' and model == 'adapted'").set_index("component")
    assert (table["n"] > 1650).all()
    assert table.loc["ghi", "nrmse"] <= 1.8
    assert table.loc["dni", "nrmse"] <= 2.0

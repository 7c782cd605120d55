import numpy as np
import pandas as pd
import pytest

import vgi_solar
from tests.solar.gapfill import simulated as sim
from vgi_solar.gapfill import annual


def assess(rows, **options):
    return vgi_solar.uncertainty(
        rows, *sim.POSITION, **{"method": "gter", "screen": False} | options
    )


@pytest.fixture(scope="module")
def gappy():
    rows = sim.station()
    rows = sim.without(rows, sim.during(rows, 6) | sim.during(rows, 15))
    return sim.without(rows, sim.during(rows, 10), ["dni", "dhi"])


@pytest.fixture(scope="module")
def result(gappy):
    return assess(gappy)


def test_every_sound_day_is_hidden_twice_and_is_never_its_own_donor(result):
    tried = result.trials.drop_duplicates(["draw", "date"])
    assert tried["date"].value_counts().tolist() == [2] * (sim.DAYS - 3)
    discarded = result.trials.query("case == 'discarded' and component == 'ghi'")
    assert len(discarded) > 5
    assert (discarded["rmse"] > 1).all()


def test_the_tables_hold_the_studys_statistics(result):
    tried = result.trials.query("case == '2' and component == 'dni'")
    assert np.allclose(tried["relative_error"], 100 * tried["error"] / tried["total"])
    # The day's sum of half-hourly samples is twice its total in Wh/m².
    assert np.allclose(tried["rmser"], 100 * tried["rmse"] / (2 * tried["total"]))
    table = result.errors.set_index(["component", "case", "sky_class", "measure"])
    size = tried["error"].abs()
    expected = [len(size), size.median(), size.std(), size.quantile(0.9), size.max()]
    assert table.loc["dni", "2", "all", "error"].tolist() == pytest.approx(expected)
    assert result.cases.set_index("case")["days"][["2", "discarded"]].tolist() == [1, 2]


def test_the_annual_total_is_the_fills_and_the_studys_figure_is_narrower(gappy, result):
    totals = result.annual.set_index("component")
    filled = sim.fill(gappy, method="gter").days
    for name, row in totals.iterrows():
        assert row["total"] == pytest.approx(filled[name].sum() / 1000, abs=0.002)
        assert 0 < row["study_median"] <= row["study_p90"]
        assert row["study_median"] < (row["high"] - row["low"]) / 4


def test_the_seed_decides_the_draws(gappy, result):
    pd.testing.assert_frame_equal(assess(gappy).annual, result.annual)
    assert assess(gappy, seed=1).trials["case"].tolist() != result.trials["case"].tolist()


def test_a_station_with_only_ghi_gets_no_interval_for_the_others():
    rows = sim.station("1h", days=9)[["start", "end", "ghi"]]
    result = assess(sim.without(rows, sim.during(rows, 4)), method="best")
    assert result.annual["low"].notna().tolist() == [True, False, False]
    assert set(result.trials["component"]) == {"ghi"}
    assert any("no interval for DNI and DHI" in note for note in result.notes)


def test_a_complete_series_has_no_error_of_filling():
    totals = assess(sim.station(days=7)).annual
    assert (totals["low"] == totals["high"]).all()
    assert not totals["study_p90"].any()


def test_too_few_sound_days_are_refused():
    with pytest.raises(vgi_solar.InputError, match="needs 6; this series has 3"):
        assess(sim.clear())


@pytest.mark.parametrize(("together", "spread"), [(False, 100**0.5), (True, 10 * 10**0.5)])
def test_errors_that_come_in_runs_widen_the_interval(together, spread):
    def days(count):
        numbers = np.arange(count)
        shares = {"energy": 1.0, "modelled": 1.0, "closed": 0.0}
        return pd.DataFrame({"day": numbers, "run": numbers // 10, **shares})

    tried, random = days(3650), np.random.default_rng(0)
    errors = random.normal(3, 1, len(tried))
    low, high = annual.error_bounds(
        days(100), tried.assign(error=errors[tried["run"]] if together else errors), 0
    )
    assert (low + high) / 2 == pytest.approx(300, abs=25)
    assert high - low == pytest.approx(2 * 1.645 * spread, rel=0.25)


def test_a_bias_within_its_own_standard_error_does_not_move_the_interval():
    numbers = np.arange(40)
    days = pd.DataFrame({"day": numbers, "run": numbers, "energy": 1, "modelled": 1, "closed": 0})
    # The mean of 0.1 has a standard error of 0.16.
    low, high = annual.error_bounds(days, days.assign(error=0.1 + (-1) ** numbers), 0)
    assert (low, high) == pytest.approx((-1.645 * 40**0.5, 1.645 * 40**0.5), abs=1)

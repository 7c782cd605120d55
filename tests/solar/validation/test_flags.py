import numpy as np
import pandas as pd
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from statsmodels.stats.diagnostic import lilliefors

from vgi_solar import validate
from vgi_solar.validation.statistics import distribution, quantile_of, sort_known


def flagged(errors, ground=100.0, month="2021-06"):
    days = pd.to_timedelta(np.arange(len(errors)), "D")
    start = pd.to_datetime(np.broadcast_to(month, len(errors)), utc=True) + days
    rows = pd.DataFrame({"start": start + pd.Timedelta("12h"), "end": start + pd.Timedelta("13h")})
    station = pd.DataFrame({"code": ["a"], "network": "n", "lat": 40, "lon": -4})
    result = validate(station, rows.assign(ghi=ground), rows.assign(ghi=np.add(ground, errors)))
    fences = result.fences.astype(object).where(result.fences.notna(), None).to_dict("records")
    return result.pairs, {(fence["error_kind"], fence["month"]): fence for fence in fences}


@given(st.integers(4, 200_000), st.floats(0, 1))
def test_statistics_are_those_of_the_libraries(n, share):
    values = np.random.default_rng(n).standard_t(8, n)
    assert quantile_of(np.sort(values), share) == np.quantile(values, share)
    found = distribution(sort_known(np.r_[values, np.nan]))
    expected = [n, values.mean(), np.median(values), values.std(ddof=1), stats.skew(values)]
    expected += [stats.kurtosis(values), *lilliefors(values, pvalmethod="table")]
    np.testing.assert_allclose(list(found.values()), expected, rtol=1e-7, atol=1e-12)


def test_only_values_strictly_beyond_a_fence_are_outliers():
    pairs, fences = flagged([-31, -30, -15, *[0] * 5, *[10] * 5, 25, 26, 40])
    fence = fences["absolute", None]
    assert [fence[name] for name in ("q1", "q3", "lower", "upper", "lower_extreme")] == [
        0,
        10,
        -15,
        25,
        -30,
    ]
    assert pairs["error"][pairs["outlier_abs"]].tolist() == [-31, -30, 26, 40]
    assert (fence["n_mild"], fence["n_extreme"], pairs["extreme"].sum()) == (3, 1, 1)


def test_a_month_has_its_own_fences():
    errors = [0, 1, 2, 1, 20, -50, 50, -60, 60, 0]
    pairs, _ = flagged(errors, month=["2021-06"] * 5 + ["2021-07"] * 5)
    assert pairs.loc[4, ["outlier_abs", "outlier_abs_month", "valid"]].tolist() == [
        False,
        True,
        False,
    ]
    assert pairs.loc[8, ["outlier_abs", "outlier_abs_month", "valid"]].tolist() == [
        True,
        False,
        False,
    ]


def test_no_light_at_the_ground_sets_both_relative_flags():
    pairs, fences = flagged([1, 1, 1, 1], ground=[100, 100, 0, -2])
    assert pairs["relative_error"].isna().tolist() == [False, False, True, True]
    assert (
        pairs["outlier_rel"].tolist()
        == pairs["outlier_rel_month"].tolist()
        == [False, False, True, True]
    )
    assert fences["relative", None]["n"] == 2

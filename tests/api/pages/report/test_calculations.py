"""The report's own sums, against NumPy and cases worked by hand."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from vgi_api.charts.error_plots import daylight_order
from vgi_api.charts.histogram import Histogram, Scatter
from vgi_api.charts.maps import View, views_of
from vgi_api.charts.scales import shared, shared_bins
from vgi_api.pages.report.comparison import side_by_side, standing
from vgi_gis.boundaries import countries


def tally_of(*batches):
    histogram = Histogram()
    for batch in batches:
        histogram.add(np.array(batch, float))
    return histogram


@given(st.lists(st.integers(-9999, 9999), min_size=1), st.integers(0, 9), st.floats(0, 1))
def test_a_tally_has_numpys_quantiles_however_it_is_fed(values, cut, share):
    histogram = tally_of(values[:cut], [np.nan], values[cut:])
    assert histogram.n == len(values)
    assert histogram.quantile(share) == pytest.approx(np.quantile(values, share), abs=1e-6)


@given(st.lists(st.floats(-1e7, 1e7), min_size=1))
def test_the_bins_hold_the_whole_box(values):
    histogram = tally_of(values)
    edges, box = shared_bins({"one": histogram})["one"], histogram.box()
    assert (np.diff(edges) > 0).all()
    assert edges[0] - 0.01 <= box.low_whisker <= box.median <= box.high_whisker <= edges[-1] + 0.01
    assert histogram.percent_in(edges).sum() <= 100.0001


def test_panels_share_an_axis_unless_one_is_far_wider():
    spans = shared({"a": (-50, 60), "b": (-80, 40), "in lux": (-90_000, 0)})
    assert spans == {"a": (-80, 60), "b": (-80, 60), "in lux": (-90_000, 0)}


def test_a_tally_stops_growing():
    values = np.random.default_rng(0).uniform(0, 1000, 300_000)
    histogram = tally_of(values)
    assert len(histogram.values) <= 19_001
    assert histogram.quantile(0.3) == pytest.approx(np.quantile(values, 0.3), abs=0.05)


def test_errors_of_zero_lean_neither_way():
    assert tally_of([-1, 0, 0, 1]).percent_in(np.array([-1, 0, 1])).tolist() == [50, 50]


def test_a_scatter_scores_even_the_pairs_off_its_grid():
    scatter = Scatter()
    scatter.add(np.array([-2.0, 105]), np.array([1.0, 101]))
    scatter.add(np.array([5000.0]), np.array([4988.0]))
    assert (scatter.n, scatter.counts.sum(), scatter.counts[10, 10]) == (3, 2, 1)
    assert (scatter.mbe, scatter.rmse) == pytest.approx((-13 / 3, 13 / 3**0.5))


@pytest.mark.parametrize(
    ("nrmse", "said"),
    [(29.48, "about as well as"), (31, "less well than"), (22, "better than"), (np.nan, None)],
)
def test_standing_beside_the_studys_official_network(nrmse, said):
    assert standing(nrmse, 26.22) == said


def test_side_by_side_takes_the_nearest_official_station_and_only_shared_months():
    stations = pd.DataFrame(
        {
            "station": ["o.near", "o.farther", "v.twin", "v.alone", "v.doubtful"],
            "network": list("oovvv"),
            "lat": [40.0, 40.15, 40.05, 42.0, 40.0],
            "lon": 0.0,
            "n": 1,
            "position_issue": [None] * 4 + ["At sea."],
        }
    )
    monthly = pd.DataFrame(
        [
            ("o.near", "01", 10, 10.0, 10.0),
            ("o.near", "02", 10, 30.0, 10.0),
            ("v.twin", "01", 10, 30.0, 30.0),
            ("v.twin", "02", 30, 20.0, 10.0),
            ("v.twin", "03", 10, 900.0, 90.0),
            *((name, "01", 10, 70.0, 70.0) for name in ("o.farther", "v.alone", "v.doubtful")),
        ],
        columns=["station", "month", "n", "rmse", "nrmse"],
    ).assign(sample="all")
    row = side_by_side(stations, monthly, "o", 25).loc["v", "all"]
    assert row.tolist() == pytest.approx([1, 1, 100 * 525**0.5 / 175, 100 * 500**0.5 / 200])


def test_the_hours_run_from_dawn_even_across_midnight():
    assert daylight_order([6, 7, 9]) == [6, 7, 8, 9]
    assert daylight_order([0, 1, 22, 23]) == [22, 23, 0, 1]
    assert daylight_order(range(24)) == list(range(24))
    assert daylight_order([12]) == [12]


@given(st.lists(st.tuples(st.floats(-90, 90), st.floats(-180, 180)), min_size=1, max_size=12))
def test_every_station_is_on_one_map(positions):
    views = views_of(pd.DataFrame(positions, columns=["lat", "lon"]))
    assert sum(len(seen) for *_, seen in views) == len(positions)
    for _, view, seen in views:
        assert (view.x(seen["lon"]) <= view.east + 1e-9).all()
        assert seen["lat"].between(view.south, view.north).all()


def test_a_map_crosses_the_antimeridian():
    view = View.around(pd.DataFrame({"lat": [-18.1, -13.8], "lon": [178.4, -171.8]}))
    assert view.width < 20
    west, _, east, _ = view.cut(countries()[["Fiji", "Samoa"]].to_numpy()).bounds
    assert (west, east) == pytest.approx((177, 188.5), abs=3)


def test_the_canaries_get_a_map_of_their_own():
    stations = pd.DataFrame({"lat": [43, 37, 41, 40, 28] * 3, "lon": [-8, -6, 2, -4, -16] * 3})
    assert [len(seen) for *_, seen in views_of(stations)] == [12, 3]
    assert len(views_of(stations.query("lat > 30"))) == 1

from itertools import pairwise
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from vgi_solar.series.resample import mean_over
from vgi_solar.series.timeseries import TimeSeries
from vgi_solar.validation.align import align

VALUES = st.floats(0, 1400)


def series(values, minutes, first=0, instant=False):
    """Back-to-back means, or instants, from the minute `first`. NaN makes a gap."""
    start = (first + minutes * np.arange(len(values))) * 60
    return TimeSeries.of(start, start + (0 if instant else minutes * 60), np.array(values, float))


def joined(*records):
    columns = ([getattr(one, name) for one in records] for name in ("start", "end", "ghi"))
    return TimeSeries.of(*map(np.concatenate, columns))


def paired(ground, satellite, reliable=None, alignment="interval", sun=np.ones_like):
    """`reliable` is the part of `satellite` that may be compared; by default, all of it."""
    if reliable is not None:
        satellite = satellite.with_values(reliability=np.isin(satellite.start, reliable.start))
    pairs, removed = align(ground, satellite, 1, alignment, lambda times: sun(times) > 0)
    return SimpleNamespace(start=pairs.start, end=pairs.end, **pairs.values, removed=removed)


def test_means_are_weighted_by_overlap():
    pairs = paired(series([100, 400, 700], 10), series([1, 2], 15))
    assert pairs.ground.tolist() == pytest.approx([200, 600])


@pytest.mark.parametrize(("covered", "kept"), [(12, 1), (11, 0)])
def test_means_must_cover_80_per_cent(covered, kept):
    pairs = paired(series([5] * covered, 1), series([1], 15))
    assert (pairs.start.size, pairs.removed["no_reading"]) == (kept, 1 - kept)


def test_instants_are_joined_by_lines_and_must_span_the_interval():
    pairs = paired(series([0, 600, 0], 10, instant=True), series([1, 1], 15))
    assert pairs.ground.tolist() == pytest.approx([(300 * 10 + 450 * 5) / 15])


@pytest.mark.parametrize(("apart", "kept"), [(20, 1), (21, 0)])
@pytest.mark.parametrize("alignment", ["interval", "stamp"])
def test_instants_are_never_joined_across_more_than_20_minutes(apart, kept, alignment):
    assert (
        paired(series([1, 2], apart, instant=True), series([1], 15), alignment=alignment).start.size
        == kept
    )


def test_a_coarser_ground_value_is_never_split():
    pairs = paired(series([500], 60, first=5), series([100, 200, 300, 400, 700], 15))
    assert (pairs.start.tolist(), pairs.end.tolist(), pairs.ground.tolist()) == (
        [300],
        [3900],
        [500],
    )
    assert pairs.satellite[0] == pytest.approx((100 * 10 + 900 * 15 + 700 * 5) / 60)


def test_a_record_may_change_step_or_hold_two():
    ground = joined(series([500, 600], 60), series([10] * 6, 10, first=60))
    assert paired(ground, series([1] * 8, 15)).ground.tolist() == pytest.approx(
        [500, 10, 10, 10, 10]
    )


def test_each_rule_counts_what_it_removed():
    satellite = series([1] * 5, 15)
    pairs = paired(
        series([1, 1, np.nan, 1, 1], 15),
        satellite,
        satellite[np.array([2, 3, 4])],
        sun=lambda t: t - 450,
    )
    assert pairs.removed == {"night": 1, "no_estimate": 0, "unreliable": 1, "no_reading": 1}
    assert pairs.start.tolist() == [2700, 3600]


def test_unobserved_estimates_do_not_count_towards_an_hour():
    satellite = series([1] * 4, 15)
    assert paired(series([1], 60), satellite, satellite[np.arange(3)]).removed["unreliable"] == 1


def test_the_study_compares_the_instant_at_which_the_slot_ends():
    pairs = paired(series([100, 400, 700], 10), series([1, 2], 15), alignment="stamp")
    assert pairs.ground.tolist() == [250, 700]


@given(st.sampled_from([1, 2, 3, 5, 6, 10, 12, 15, 20, 30, 60]), st.data())
def test_energy_is_conserved(minutes, data):
    values = data.draw(st.lists(VALUES, min_size=120 // minutes, max_size=120 // minutes))
    estimates = data.draw(st.lists(VALUES, min_size=8, max_size=8))
    pairs = paired(series(values, minutes), series(estimates, 15))
    lengths = (pairs.end - pairs.start) / 60
    assert pairs.ground @ lengths == pytest.approx(sum(values) * minutes)
    assert pairs.satellite @ lengths == pytest.approx(sum(estimates) * 15)


@given(st.lists(st.tuples(st.integers(1, 1200), VALUES), min_size=2, max_size=40))
def test_the_energy_under_irregular_instants_is_the_trapezoids(steps):
    gaps, values = map(np.array, zip(*steps, strict=True))
    times = np.cumsum(gaps)
    edges = np.unique(np.linspace(times[0], times[-1], 5).astype(np.int64))
    means = mean_over(TimeSeries.of(times, times, values), edges[:-1], edges[1:])
    assert means @ np.diff(edges) == pytest.approx(np.trapezoid(values, times))


@given(
    st.lists(st.booleans(), min_size=30, max_size=30),
    st.sampled_from([1, 5, 10]),
    st.integers(0, 14),
)
def test_no_gap_in_means_is_bridged(present, minutes, first):
    ground = series(np.where(present, 1, np.nan), minutes, first)
    covered = np.zeros(21 * 15, bool)
    covered[first : first + 30 * minutes] = np.repeat(present, minutes)
    expected = np.flatnonzero(covered.reshape(-1, 15).sum(axis=1) >= 12) * 900
    assert paired(ground, series([1] * 21, 15)).start.tolist() == expected.tolist()


@given(st.lists(st.integers(1, 45), min_size=2, max_size=30))
def test_no_gap_in_instants_is_bridged(gaps):
    minutes = np.cumsum(gaps)
    spanned = np.zeros(91 * 15, bool)
    for before, after in pairwise(minutes):
        spanned[before:after] = after - before <= 20
    expected = np.flatnonzero(spanned.reshape(-1, 15).all(axis=1)) * 900
    ground = TimeSeries.of(minutes * 60, minutes * 60, np.ones(minutes.size))
    assert paired(ground, series([1] * 91, 15)).start.tolist() == expected.tolist()


@given(
    st.dictionaries(
        st.tuples(st.integers(0, 40), st.sampled_from([0, 5, 10, 60])), VALUES, min_size=1
    ),
    st.sampled_from(["interval", "stamp"]),
    st.randoms(use_true_random=False),
)
def test_row_order_does_not_matter_and_values_stay_in_range(readings, alignment, random):
    rows = [(at * 300, at * 300 + minutes * 60, value) for (at, minutes), value in readings.items()]
    one, other = (
        paired(
            TimeSeries.of(*map(np.array, zip(*order, strict=True))),
            series([1] * 20, 15),
            alignment=alignment,
        )
        for order in (rows, random.sample(rows, len(rows)))
    )
    np.testing.assert_equal(vars(one), vars(other))
    assert (one.start[1:] >= one.start[:-1]).all()
    assert all(
        min(readings.values()) - 1e-9 <= g <= max(readings.values()) + 1e-9 for g in one.ground
    )


@pytest.mark.parametrize(
    ("present", "observed", "removed"),
    [
        (slice(96), slice(30, 66), None),
        (slice(96), slice(40, 96), "unreliable"),
        (slice(1, 96), slice(1, 96), "no_estimate"),
    ],
)
def test_a_daily_total_needs_all_the_estimates_and_most_of_their_energy_observed(
    present, observed, removed
):
    day = series([0] * 28 + [600] * 40 + [0] * 28, 15)
    slots = np.arange(96)
    pairs = paired(
        series([240], 24 * 60), day[slots[present]], day[slots[observed]], sun=np.zeros_like
    )
    assert [rule for rule, count in pairs.removed.items() if count] == (
        [removed] if removed else []
    )
    assert pairs.satellite.tolist() == pytest.approx([] if removed else [250])


def test_the_study_has_no_use_for_hourly_means():
    assert paired(series([1, 2], 60), series([1] * 8, 15), alignment="stamp").start.size == 0

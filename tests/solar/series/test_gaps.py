from dataclasses import replace

import numpy as np
import pytest

from vgi_solar.clock import DAY, HOUR
from vgi_solar.series.gaps import absent_daylight, with_gaps
from vgi_solar.series.resample import energy_over
from vgi_solar.series.timeseries import TimeSeries
from vgi_solar.sky.site import Site


def series_at(starts, length):
    start = np.asarray(starts)
    return TimeSeries(start, start + length, {"ghi": np.ones(start.size)}, site=Site(40, 0, 0))


@pytest.mark.parametrize("length", [0, 600])
@pytest.mark.parametrize("seed", range(3))
def test_removed_rows_come_back_empty(length, seed):
    whole = series_at(np.arange(0, 3 * DAY, 600), length)
    is_kept = np.r_[True, np.random.default_rng(seed).random(len(whole) - 2) > 0.2, True]
    restored = with_gaps(whole[is_kept])
    assert (restored.start == whole.start).all()
    assert (restored.end == whole.end).all()
    assert (np.isfinite(restored.ghi) == is_kept).all()
    absent = (whole.sky["elevation"] > 0)[~is_kept].sum()
    assert absent_daylight(whole[is_kept]) == pytest.approx(absent, abs=length == 0 and 2)


def test_jitter_and_a_stray_date_add_no_rows():
    assert len(with_gaps(series_at([0, 610, 1195, 1830, 2400, 5000 * DAY], 600))) == 6


def test_a_new_row_takes_the_clock_shift_before_it():
    series = replace(series_at([0, 600, 1800], 600), clock_shift=np.array([0, HOUR, 0]))
    assert with_gaps(series).clock_shift.tolist() == [0, HOUR, HOUR, 0]


def test_instants_have_energy_only_when_joined():
    ramp = series_at([0, HOUR], 0).with_values(ghi=np.array([0.0, 100.0]))
    first_half = np.array([0]), np.array([HOUR // 2])
    assert np.ravel(energy_over(ramp, *first_half)).tolist() == [0, 0]
    assert np.ravel(energy_over(ramp, *first_half, longest_join=HOUR)).tolist() == [45_000, 1800]

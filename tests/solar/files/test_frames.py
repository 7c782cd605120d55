"""A user's own frames get the care that files get."""

import numpy as np
import pandas as pd
import pytest

import vgi_solar
from vgi_solar import InputError, from_intervals, to_intervals

SITE = 40.4, -3.7
STATIONS = pd.DataFrame({"CODE": ["a"], "Network": ["n"], "Lat": [SITE[0]], "Lon": [SITE[1]]})
TIMES = pd.date_range("2024-06-30 11:00", periods=24, freq="10min", tz="Europe/Madrid", name="t")
GHI = pd.Series(np.linspace(700, 930, 24), TIMES, name="Pyranometer")


@pytest.mark.parametrize("step", ["5min", pd.Timedelta("5min"), np.timedelta64(5, "m")])
def test_a_series_and_any_form_of_step(step):
    rows = to_intervals(GHI, stamp="start", step=step)
    assert rows["ghi"].tolist() == GHI.tolist()
    assert set(rows["end"] - rows["start"]) == {pd.Timedelta("5min")}


def test_upper_case_names_and_marks_for_no_data():
    frame = pd.DataFrame({"Time": TIMES, "GHI": [-99999, 9999, -2, *GHI[3:]]})
    ground = to_intervals(frame, stamp="end")
    flags = vgi_solar.qc(ground, *SITE).values
    np.testing.assert_array_equal(flags["ghi"][:3], [np.nan, np.nan, -2])
    pairs = vgi_solar.validate(STATIONS, ground, to_intervals(GHI, stamp="end")).pairs
    assert len(pairs) == 22


@pytest.mark.parametrize("wrong", ["roof.csv", None, [1, 2], GHI])
@pytest.mark.parametrize(
    "call",
    [
        lambda wrong: vgi_solar.check(wrong, *SITE),
        lambda wrong: vgi_solar.qc(wrong, *SITE),
        lambda wrong: vgi_solar.fill(wrong, *SITE),
        lambda wrong: vgi_solar.validate(wrong, wrong, wrong),
        lambda wrong: vgi_solar.validate(STATIONS, wrong, wrong),
        lambda wrong: vgi_solar.qc(to_intervals(GHI, stamp="end"), wrong, 0),
        lambda wrong: to_intervals(GHI, stamp="end", step=[wrong]),
        lambda wrong: from_intervals(wrong, stamp="end"),
        vgi_solar.read_series,
    ],
)
def test_what_is_no_frame_is_an_input_error(call, wrong):
    with pytest.raises(InputError):
        call(wrong)


@pytest.mark.parametrize("stamp", ["start", "middle", "end", "instant"])
def test_results_come_back_on_the_users_own_index(stamp):
    own = GHI.drop(TIMES[5]).sample(frac=1, random_state=0)
    flags = vgi_solar.qc(to_intervals(own, stamp=stamp), *SITE).values
    back = from_intervals(flags, stamp=stamp, index=own.index)
    pd.testing.assert_series_equal(back["ghi"], own, check_names=False)
    assert from_intervals(flags, stamp=stamp).index.tolist() == sorted(own.index)


def test_an_index_that_fits_no_interval_is_refused():
    with pytest.raises(InputError, match="check the stamp"):
        from_intervals(to_intervals(GHI, stamp="end"), stamp="middle", index=TIMES)


def test_the_readings_are_no_reference_for_themselves():
    ground = to_intervals(GHI, stamp="end")
    with pytest.raises(InputError, match="own readings"):
        vgi_solar.check(ground, *SITE, satellite=to_intervals(GHI, stamp="start"))


def test_a_satellites_hourly_instants_are_paired():
    ground, satellite = to_intervals(GHI, stamp="middle"), to_intervals(GHI[3::6], stamp="instant")
    pairs = vgi_solar.validate(STATIONS, ground, satellite).pairs
    assert pairs["start"].tolist() == TIMES[::6].tolist()
    assert pairs["error"].abs().max() < 5

"""`check` and `qc` share one clock search, and report it with opposite signs."""

import pytest

import vgi_solar
from tests.solar.diagnosis.simulated import ELEVATION, LAT, LON, check, ground, late, only


@pytest.mark.parametrize("minutes", [15, -15, 20, -30, 45, 60, -90, 120, -120])
def test_check_and_qc_report_the_same_clock_error(minutes):
    rows = late(ground(30, "5min"), minutes)
    minutes_late = only(check(rows), "clock")["size"]
    to_add = vgi_solar.qc(rows, LAT, LON, ELEVATION).values["clock_shift"]
    assert minutes_late == pytest.approx(minutes, abs=3)
    assert set(to_add) == {-minutes_late}


def test_neither_moves_a_right_clock():
    rows = ground(30, "5min")
    assert check(rows).findings.empty
    assert not vgi_solar.qc(rows, LAT, LON, ELEVATION).values["clock_shift"].any()

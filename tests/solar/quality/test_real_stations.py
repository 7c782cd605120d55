import pytest

from tests.solar.quality.simulated import late
from vgi_solar import qc, read_series

MADRID, LYNGBY = (40.453, -3.727, 660), (55.7906, 12.5251, 50)


def madrid(data, day):
    path = data / f"radiometric/madrid_ies_upm/meteo2020_03_{day}.txt"
    return qc(read_series(path, tz="UTC+1"), *MADRID)


@pytest.fixture(scope="module")
def lyngby(data):
    return read_series(data / "radiometric/dtu_2016.csv.gz", stamp="start")


def test_the_diffuse_of_madrids_shading_failure_is_rejected(data):
    quality = madrid(data, "14")
    sunny = quality.values[quality.values["dni"] > 200]
    assert len(sunny) > 500
    assert (sunny["dhi_flag"] == "rejected").all()
    assert list(quality.summary["rejected"][["ghi", "dni"]]) == [0, 0]


def test_madrids_sound_day_passes(data):
    quality = madrid(data, "04")
    assert quality.summary["rejected"].sum() == 0
    assert list(quality.hours["passes"]) == [True] * 9


def test_lyngbys_passing_hours_close(lyngby):
    quality = qc(lyngby, *LYNGBY)
    assert quality.closure["n"] > 2500
    assert quality.closure["r2"] >= 0.995
    assert (quality.summary["rejected"] < 0.01 * quality.summary["sound"]).all()
    assert not quality.values["clock_shift"].any()


def test_a_winter_hour_planted_at_cloudy_lyngby_is_recovered(lyngby):
    rows = lyngby.loc[lyngby["start"] >= "2016-10-01", ["start", "end", "ghi"]]
    rows = late(rows, rows["start"] >= "2016-10-30", 60)
    shift = qc(rows, *LYNGBY).values["clock_shift"]
    assert (shift == -rows["late"])[rows["ghi"] > 5].all()


def test_alamosas_brilliant_winter_day_is_sound(data):
    rows = read_series(data / "radiometric/native/surfrad-slv16001.dat")
    quality = qc(rows, *rows.attrs["site"])
    assert (quality.tests["ghi_clear_sky"] == "fail").any()
    assert quality.summary[["suspect", "rejected"]].sum(axis=None) == 0

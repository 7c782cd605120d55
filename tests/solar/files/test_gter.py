import contextlib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.solar.quality.simulated import during, station
from tests.support import write
from vgi_solar import InputError, UnreadableRowsWarning, hourly, read_series, write_gter

# Made-up values, in the layouts that the station's studies print.
R10 = """Estacion radiométrica de la Escuela de Ingenieros
Dia 116 Valores promedios cada 10 minutos:
GMT      Ig0      Ig30      Ibn
HH:MM    (W/m2)   (W/m2)   (W/m2)
5: 0     0.00     0.00     0.00
8: 0     410.25   380.50   520.75
8:10     120.00   110.00   0.00
8:20     0.00     0.00     0.00
8:30     0.00     0.00     610.00
"""
HOURLY = """Estacion radiometrica de la Escuela de Ingenieros
Dia 9 de 2004
Valores acumulados horarios:
t.s.      Hg      Hdif      H37      HD
HH:MM    kJ/m2    kJ/m2    kJ/m2    kJ/m2
12:00    1800     360      2700     2880
18:00    0        0        0        0

Total : 1800      360      2700     2880
"""


def test_r10_has_end_stamps_in_gmt_and_zeros_for_gaps():
    rows = read_series(R10.encode("cp1252"), year=2007).set_index("end")
    assert list(rows.index.strftime("%F %R")) == [
        f"2007-04-26 {time}" for time in ("05:00", "08:00", "08:10", "08:30")
    ]
    assert rows["start"].iloc[1] == pd.Timestamp("2007-04-26 07:50Z")
    np.testing.assert_array_equal(rows["ghi"], [0, 410.25, 120, np.nan])
    assert list(rows["dni"]) == [0, 520.75, 0, 610]
    assert rows.attrs["site"] == (37.41, -6.01)
    started = read_series(R10.encode(), year=2007, stamp="start")
    assert started["start"][1] == pd.Timestamp("2007-04-26 08:00Z")


def test_zero_beam_under_a_bright_sun_is_a_gap():
    rows = "".join(f"12:{minute}0 900 950 0.00\n" for minute in range(4))
    assert read_series((R10 + rows).encode(), year=2007)["dni"][-4:].isna().all()


@pytest.mark.parametrize(
    "saved",
    [
        lambda text: text.replace("\n", "\r\n").encode("utf-16"),
        lambda text: "\n".join(
            ";".join(line.replace(": ", ":0").split())
            for line in text.replace(".", ",").split("\n")
        ).encode(),
        lambda text: "\n".join(
            ",".join(line.replace(": ", ":0").split()) for line in text.split("\n")
        ).encode("utf-8-sig"),
    ],
)
def test_r10_as_an_editor_or_a_spreadsheet_saves_it(saved):
    assert read_series(saved(R10), year=2007).equals(read_series(R10.encode(), year=2007))


def test_a_homogenised_r10_takes_its_day_and_year_from_its_path():
    Path("2008").mkdir()
    text = "GMT HH:MM\tIg0 (W/m2)\tIg30 (W/m2)\tIbn (W/m2)\n12:00\t500\t600\t700\n"
    assert read_series(write("2008/R10-366.dat", text))["end"][0] == pd.Timestamp("2008-12-31 12Z")
    with pytest.raises(InputError, match="2007 has no day 366"):
        read_series("2008", year=2007)
    with pytest.raises(InputError, match="pass --year"):
        read_series(R10.encode())


def test_a_bad_row_is_named_and_the_rest_are_read():
    with pytest.warns(UnreadableRowsWarning, match="line 7: it has 2 values for 3 columns"):
        rows = read_series(R10.replace("110.00", "").encode(), year=2007)
    assert len(rows) == 3


def test_hourly_sums_are_centred_on_solar_hours():
    noon = read_series(HOURLY.encode()).iloc[0]
    assert list(noon[["ghi", "dhi", "gti_37", "dni"]]) == pytest.approx([500, 100, 750, 800])
    # 24 minutes for the longitude, and 7 for the equation of time.
    assert abs(noon["start"] - pd.Timestamp("2004-01-09 12:01Z")) < pd.Timedelta("30s")


def test_what_is_written_is_read_back_with_its_gaps_and_its_place():
    site = (47.8, 124.5, 170)
    rows = station("2020-12-30", 3, site=site).assign(gti_30=lambda rows: rows["ghi"] + 1)
    rows.loc[during(rows, "2020-12-31 03:00", "2020-12-31 03:30"), "dni"] = np.nan
    paths = write_gter(rows, *site[:2], "ten")
    assert [path.as_posix() for path in paths[1:]] == [
        "ten/2020/R10-366.dat",
        "ten/2021/R10-001.dat",
    ]
    names = ["ghi", "dni", "gti_30"]
    back = read_series("ten").set_index("start")[names]
    np.testing.assert_allclose(back.loc[rows["start"][:-1]], rows[names][:-1], atol=0.006)

    write_gter(rows, *site[:2], "hours", "hourly")
    expected = hourly(rows, *site[:2]).set_index("start")[["ghi", "dni", "dhi"]].dropna(how="all")
    back = read_series("hours").set_index("start")
    np.testing.assert_allclose(back.loc[expected.index, expected.columns], expected, atol=0.14)


def test_writing_spares_existing_files_and_invents_no_detail():
    (path,) = write_gter(station(days=1), 37.41, -6.01, "out")
    before = path.read_text()
    with pytest.raises(InputError, match="exists"):
        write_gter(station(days=2).assign(ghi=1), 37.41, -6.01, "out")
    assert [one.read_text() for one in path.parent.iterdir()] == [before]
    with pytest.raises(InputError, match="write hourly files"):
        write_gter(station(days=1, step="60min"), 37.41, -6.01, "other")


@given(st.sampled_from([R10, HOURLY]), st.integers(0, 300), st.integers(0, 90), st.text(max_size=6))
@pytest.mark.filterwarnings("ignore::vgi_solar.UnreadableRowsWarning")
def test_a_damaged_file_is_read_or_refused(text, at, cut, noise):
    with contextlib.suppress(InputError):
        rows = read_series((text[:at] + noise + text[at + cut :]).encode(), year=2007)
        assert (rows["end"] > rows["start"]).all()

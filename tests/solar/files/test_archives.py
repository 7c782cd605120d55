"""BSRN, SURFRAD, MIDC and research loggers. The inline samples are made up."""

import contextlib
import gzip

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support import cli, exported, write
from vgi_solar import InputError, read_series


def surfrad_row(minute, ghi, flag):
    return f"2020 1 1 1 19 {minute} 19.0 60.0 {ghi} {flag} 90 0 900 0 60 0" + " 1.0 0" * 16


SURFRAD = "\n".join(
    [
        " Made Up",
        "   40.10  105.20 1689 m version 1",
        *(surfrad_row(n, *one) for n, one in enumerate([(500, 0), (3, 1), (-9999.9, 1), (510, 2)])),
    ]
)
MIDC = """DATE (MM/DD/YYYY),PST,Global 40-South [W/m^2],Global Horiz [W/m^2],Direct Normal [W/m^2]
06/01/2020,12:00,1000,950.5,880
06/01/2020,12:01,1001,-99999,881
"""


def first_row(rows):
    return rows.iloc[0][["start", "ghi", "dni"]].tolist()


def test_surfrad_drops_what_it_flags_as_bad_and_lies_west():
    rows = read_series(SURFRAD.encode())
    assert first_row(rows) == [pd.Timestamp("2020-01-01 18:59Z"), 500, 900]
    np.testing.assert_array_equal(rows["ghi"], [500, np.nan, np.nan, 510])
    assert rows.attrs["site"] == (40.1, -105.2)


@pytest.mark.parametrize("text", [MIDC, MIDC.replace(",", ";").replace(".", ",")])
def test_midc_is_in_standard_time_and_its_tilted_sensor_is_passed_over(text):
    rows = read_series(text.encode("utf-8-sig"))
    assert first_row(rows) == [pd.Timestamp("2020-06-01 19:59Z"), 950.5, 880]
    assert np.isnan(rows["ghi"][1])
    assert read_series(text.encode(), column="Global 40-South")["ghi"][0] == 1000


@pytest.mark.parametrize(
    ("name", "options", "count", "first", "top"),
    [
        ("native/qiq0724.dat.gz", {}, 44_640, "2024-07-01 00:00Z", (1200, 1500)),
        ("native/surfrad-slv16001.dat", {}, 1440, "2015-12-31 23:59Z", (550, 600)),
        ("native/midc_raw_20181018.txt", {}, 1440, "2018-10-18 06:59Z", (780, 840)),
        (
            "madrid_ies_upm/data2019_04_01.txt",
            {"tz": "UTC+2"},
            1440,
            "2019-03-31 21:29Z",
            (1000, 1100),
        ),
    ],
)
def test_real_files_are_known_by_content(data, name, options, count, first, top):
    rows = read_series((data / "radiometric" / name).read_bytes(), **options)
    assert (len(rows), rows["start"][0]) == (count, pd.Timestamp(first))
    assert top[0] < rows["ghi"].max() < top[1]
    assert rows["dni"].max() > rows["dhi"].max() > 50


def test_a_bsrn_file_cut_short_is_refused(data):
    content = gzip.decompress((data / "radiometric/native/qiq0724.dat.gz").read_bytes())
    with pytest.raises(InputError, match="like a BSRN file, but is damaged"):
        read_series(content[:300])


def test_a_campbell_table_with_named_columns():
    text = (
        b'"TOA5","roof","CR1000"\n"TIMESTAMP","RECORD","CMP11_Avg","CHP1_Avg","Shaded_Avg"\n'
        b'"TS","RN","W/m^2","W/m^2","W/m^2"\n"","","Avg","Avg","Avg"\n'
        b'"2020-06-01 12:00:00",1,900,850,"NAN"\n"2020-06-01 12:01:00",2,901,851,99\n'
    )
    names = {"column": "CMP11_Avg", "dni_column": "CHP1_Avg", "dhi_column": "Shaded_Avg"}
    rows = read_series(text, tz="UTC", **names)
    np.testing.assert_array_equal(rows[["ghi", "dni", "dhi"]], [[900, 850, np.nan], [901, 851, 99]])
    with pytest.raises(InputError, match="no column 'NIP'; correct --dni-column"):
        read_series(text, tz="UTC", **names | {"dni_column": "NIP"})


def test_an_import_registers_the_files_station_unless_one_stands_there():
    write("a.dat", SURFRAD)
    cli("import", "ground", "a.dat")
    assert exported("stations")[["station", "lon"]].to_numpy().tolist() == [
        ["surfrad.made_up", -105.2]
    ]
    write("own.csv", "code,name,network,lat,lon\ntbl,Mesa,own,40.101,-105.2\n")
    cli("import", "stations", "own.csv", "--db", "own.gpkg")
    cli("import", "ground", "a.dat", "--db", "own.gpkg")
    readings = exported("readings", "--db", "own.gpkg")
    assert set(readings["station"]) == {"own.tbl"}
    assert list(readings["dni"]) == [900] * 4


@given(
    st.sampled_from([SURFRAD, MIDC]), st.integers(0, 300), st.integers(0, 90), st.text(max_size=4)
)
@pytest.mark.filterwarnings("ignore::vgi_solar.UnreadableRowsWarning")
def test_a_damaged_file_is_read_or_refused(text, at, cut, noise):
    with contextlib.suppress(InputError):
        rows = read_series((text[:at] + noise + text[at + cut :]).encode())
        assert (rows["end"] >= rows["start"]).all()

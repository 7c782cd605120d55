import datetime as dt
import gzip
import io
import zipfile

import openpyxl
import pandas as pd
import pytest

from vgi_solar import InputError, UnreadableRowsWarning, read_series
from vgi_solar.files.options import ReadOptions
from vgi_solar.files.reader import read_series_file
from vgi_solar.files.tables import delimited
from vgi_solar.settings import Limits

CLEAN = """station,time,ghi
007,2021-06-13T10:00:00Z,1012.5
007,2021-06-13T10:15:00Z,812
Ávila,2021-06-13T10:00:00Z,-1.5
Ávila,2021-06-13T10:15:00Z,0
"""
HEADER, *ROWS = CLEAN.splitlines()


def workbook(*sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for number, rows in enumerate(sheets):
        page = book.create_sheet(f"Hoja{number}")
        for row in rows:
            page.append(row)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def zipped(text):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr(zipfile.ZipInfo("data.csv"), text)
    return content.getvalue()


def quoted(text):
    return "\n".join('"' + line.replace(",", '","') + '"' for line in text.splitlines())


SAME = {
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 with no mark": CLEAN.encode("utf-16-le"),
    "windows-1252": CLEAN.encode("cp1252"),
    "stray byte": CLEAN.encode().replace("Á".encode(), b"\xc1", 1),
    "decomposed accents": CLEAN.replace("Á", "A\u0301"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "gzip": gzip.compress(CLEAN.encode()),
    "zip": zipped(CLEAN),
    "decimal comma": CLEAN.replace(",", ";").replace(".", ",").replace("1012", "1.012"),
    "quoted thousands": CLEAN.replace("1012.5", '"1,012.5"'),
    "spaced thousands": CLEAN.replace("1012", "1\u202f012").replace("-1.5", "−1.5"),
    "all quoted": quoted(CLEAN),
    "title": f'"Radiación solar, junio\nFecha:,2021-06-14\n\n{CLEAN}',
    "sep line": "sep=;\n" + CLEAN.replace(",", ";"),
    "blank rows": CLEAN.replace("\n", "\n\n  \n,,\n"),
    "spaces": CLEAN.replace(",", " , "),
    "blank first column": "".join(f",{line}\n" for line in CLEAN.splitlines()),
    "trailing separator": CLEAN.replace("\n", ",\n"),
    "spanish": CLEAN.replace(HEADER, "ESTACIÓN,Fecha y hora,Radiación Global (W/m²)"),
    "wrapped heading": CLEAN.replace("ghi", '"GHI\n(W/m2)"'),
    "units row": "\n".join([HEADER, ",,W/m2", *ROWS]),
    "reversed": "\n".join([HEADER, *reversed(ROWS)]),
    "joined to itself": CLEAN + CLEAN,
    "other columns": CLEAN.replace("\n", ",3,4\n").replace("ghi,3,4", "ghi,ghi_clear,Radiación UV"),
    "xlsx": workbook(
        [["notes"]], [["Title"], [], *(line.split(",") for line in CLEAN.splitlines())]
    ),
    "xlsx, all in one column": workbook([[line] for line in CLEAN.splitlines()]),
    "csv, all in one column": "\n".join(
        f'"{line}"' for line in CLEAN.replace(",", ";").splitlines()
    ),
}


def read(content, **options):
    return read_series(content.encode() if isinstance(content, str) else content, **options)


def test_the_clean_file():
    rows = read(CLEAN)
    assert rows["station"].tolist() == ["007", "007", "Ávila", "Ávila"]
    assert rows["ghi"].tolist() == [1012.5, 812, -1.5, 0]
    assert rows["start"].iloc[0] == pd.Timestamp("2021-06-13T09:45Z")
    assert rows["end"].iloc[0] == pd.Timestamp("2021-06-13T10:00Z")
    assert all(
        any(flag in note for note in rows.attrs["notes"])
        for flag in ("--stamp", "--step", "--unit")
    )


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("variant", SAME)
def test_a_file_as_people_save_it_reads_like_the_clean_one(variant):
    pd.testing.assert_frame_equal(read(SAME[variant]), read(CLEAN))


def test_lines_are_numbered_across_blocks_and_from_the_first_quote(monkeypatch):
    monkeypatch.setattr(delimited, "_BLOCK_CHARACTERS", 40)
    text = CLEAN + '\n007,x,1\n"007",2021-06-13T10:30:00Z,5\n007,y,1\n'
    with pytest.warns(UnreadableRowsWarning, match=r"(?s)2 of 7 rows.*line 7: 'x'.*line 9: 'y'"):
        assert len(read(text)) == 5


def test_typed_cells_of_a_workbook():
    day = dt.datetime(2021, 6, 13)  # noqa: DTZ001
    times = [dt.time(23, 30), dt.time(23, 45), dt.timedelta(days=1)]
    content = workbook([["Fecha", "Hora", "GHI"], *([day, time, 1.125] for time in times)])
    rows = read(content, tz="UTC")
    assert rows["end"].iloc[-1] == pd.Timestamp("2021-06-14T00:00Z")
    assert rows["ghi"].tolist() == [1.125] * 3


def test_two_sheets_of_data_need_a_choice():
    rows = [line.split(",") for line in CLEAN.splitlines()]
    content = workbook(rows, rows[:3])
    with pytest.raises(InputError, match="--sheet"):
        read(content)
    assert len(read(content, sheet="hoja1")) == 2


def test_another_code_page_needs_its_name():
    content = CLEAN.replace("Ávila", "Москва").encode("cp1251")
    with pytest.raises(InputError, match=r"line 4.*--encoding"):
        read(content)
    assert read(content, encoding="cp1251")["station"].iloc[-1] == "Москва"


@pytest.mark.parametrize(
    ("row", "fault"),
    [
        ("007,2021-06-13T10:30:00Z,#DIV/0!", "not a number"),
        ("007,2021-06-13T10:30:00Z,inf", "not a number"),
        ("007,2021-06-13T10:30:00Z,12,5", "more than the header's 3 cells"),
        ("007,2021-02-30T10:30:00Z,5", "not a date"),
        ("007,2021-06-13 10:30,5", "no time zone"),
        (",2021-06-13T10:30:00Z,5", "blank"),
        ("Total,,1823", "not a date"),
    ],
)
def test_an_unreadable_row_is_shown_and_the_rest_kept(row, fault):
    with pytest.warns(UnreadableRowsWarning, match=f"line 6: .*{fault}"):
        pd.testing.assert_frame_equal(read(CLEAN + row), read(CLEAN))


def test_two_values_for_one_time_are_both_set_aside():
    with pytest.warns(UnreadableRowsWarning, match="2 of 5 rows"):
        assert read(CLEAN + "007,2021-06-13T10:15:00Z,5")["ghi"].tolist() == [1012.5, -1.5, 0]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        (HEADER, "no rows"),
        (CLEAN.replace("ghi", "value"), "line 1.*'value'.*--column"),
        (CLEAN.replace("ghi", "GHI norte,GHI sur"), "--column"),
        (CLEAN.replace("007", '"007', 1), "line 2: a quote"),
        (CLEAN.replace("T10", "T99"), "line 2.*4 of 4 rows"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-12], "cut short"),
        (CLEAN.encode("utf-16")[:-1], "not valid utf-16"),
        (zipped(CLEAN)[:-30], "cut short"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "xlsx"),
    ],
)
def test_a_file_that_cannot_be_used_is_refused_with_the_cause(content, message):
    with pytest.raises(InputError, match=message):
        read(content)


@pytest.mark.parametrize(
    ("content", "limits", "message"),
    [
        (gzip.compress(b"a,b\n" * 10_000, mtime=0), Limits(file_bytes=1000), "limits.file_bytes"),
        (workbook([["a"]]), Limits(file_bytes=1000), "limits.file_bytes"),
        (b"a,b\n" * 30 + b"x" * 101 + b"\n", Limits(line_bytes=100), "line 31.*limits.line_bytes"),
    ],
    ids=["gzip", "xlsx", "line"],
)
def test_limits(content, limits, message):
    with pytest.raises(InputError, match=message):
        read_series_file(content, ReadOptions(limits=limits))


def test_a_workbooks_dates_are_whole_days():
    content = workbook([["fecha", "ghi"], [dt.date(2024, 6, 29), 1], [dt.date(2024, 6, 30), 2]])
    assert read(content, tz="UTC", step="1d")["start"].iloc[0] == pd.Timestamp("2024-06-29T00:00Z")


def test_a_second_header_that_differs_is_refused():
    with pytest.raises(InputError, match="line 6: a different header"):
        read(CLEAN + CLEAN.replace("ghi", "ghi (klux)"))


@pytest.mark.parametrize(
    "heading", ["POA irradiance", "Longwave radiation", "Radiación ultravioleta"]
)
def test_other_radiation_is_not_taken_for_ghi(heading):
    with pytest.raises(InputError, match="--column"):
        read(CLEAN.replace("ghi", heading))


def test_open_files_json_records_and_a_numeric_heading():
    table = pd.read_csv(io.StringIO(CLEAN), dtype={"station": str})
    for content in (
        io.StringIO(CLEAN),
        table.to_json(orient="records"),
        table.to_json(orient="records", lines=True),
    ):
        pd.testing.assert_frame_equal(read(content), read(CLEAN))
    pd.testing.assert_frame_equal(read(CLEAN.replace("ghi", "3195"), column="3195"), read(CLEAN))

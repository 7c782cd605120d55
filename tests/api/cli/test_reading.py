"""A refusal ends with a command that works, and a satellite file has options of its own."""

import io
import shlex
from pathlib import Path

import pandas as pd
import pytest

from tests.support import cli, exported, write

CASES = Path(__file__).parents[2] / "solar/files/cases"
MADRID = ("--lat", 40.4, "--lon", -3.7)
BOTH = CASES / "both_columns.csv"
SAHARA = ("--lat", 16, "--lon", 5)


def suggested(*arguments):
    """The refusal, and the arguments of the command that it ends with."""
    message = cli(*arguments, expect=2).err
    return message, shlex.split(message.rpartition("vgi-solar ")[2])


def brightest(run):
    rows = pd.read_csv(io.StringIO(run.out))
    return rows.loc[rows["ghi"].idxmax(), ["end", "ghi"]].tolist()


@pytest.mark.parametrize(
    ("name", "site", "added"),
    [
        ("cumulus_Jun24log.txt", MADRID, "--tz Europe/Madrid"),
        ("thingspeak_feeds.csv", MADRID, "--column field3"),
        ("campbell_array.dat", ("--lat", 45, "--lon", -123), "--column 5 --tz UTC-8"),
        ("year_doy_hour.txt", ("--lat", 51, "--lon", 14), "--column Rg --tz UTC+1"),
        ("both_columns.csv", SAHARA, "--column measured_GHI"),
        ("nsrdb.csv", ("--tz=UTC",), ""),
    ],
)
def test_the_command_in_a_refusal_works(name, site, added):
    _, command = suggested("convert", CASES / name, *site)
    kept = [str(word) for word in site if word != "--tz=UTC"]
    assert command == ["convert", str(CASES / name), *kept, *added.split()]
    assert brightest(cli(*command))[1] > 700


def test_one_refusal_lists_all_that_is_lacking():
    rows = (
        f"01/02/2024 {hour}:00;{hour + 20};{max(0, 600 - 99 * abs(hour - 12))}"
        for hour in range(24)
    )
    message, command = suggested("qc", write("my roof.csv", "\n".join(["when;a;b", *rows])))
    assert all(
        flag in message.splitlines()[0] for flag in ("--column", "--date-order", "--tz", "LAT")
    )
    assert "  3  'b': '0', '105', '303'" in message
    cli(*[{"LAT": 40, "LON": 0}.get(word, word) for word in command], "-o", "out.csv")
    assert pd.read_csv("out.csv")["ghi"].max() == 600


def test_a_password_is_not_repeated():
    path = write("a.csv", "time,ghi\n2024-06-30 10:00,1\n2024-06-30 11:00,2\n")
    message, _ = suggested("import", "ground", path, "--db", "postgresql://me:se@cret@127.0.0.1/x")
    assert "cret" not in message
    assert "postgresql://me:***@127.0.0.1/x" in message


def test_a_file_with_both_series_is_not_compared_with_itself():
    arguments = ("check", BOTH, *SAHARA, "--column", "measured_GHI", "--satellite", BOTH)
    assert "'modeled_GHI' is GHI in W/m² (--satellite-column" in cli(*arguments).err
    assert "own readings" in cli(*arguments, "--satellite-column", "2", expect=2).err
    pd.read_csv(BOTH).iloc[:, :2].to_csv("copy.csv", index=False)
    assert "own readings" in cli(*arguments[:-1], "copy.csv", expect=2).err


def test_a_satellite_file_borrows_only_the_stamp_and_the_zone():
    table = pd.read_csv(BOTH).assign(time=lambda rows: rows["time"].str[:-1])
    table[["time"]].assign(sum=table["measured_GHI"] * 3.6).to_csv("a.csv", index=False)
    table[["time"]].assign(sum=table["modeled_GHI"]).to_csv("b.csv", index=False)
    station = (
        "a.csv",
        *SAHARA,
        "--column",
        "sum",
        "--unit",
        "kJ/m2",
        "--stamp",
        "end",
        "--tz",
        "UTC",
    )
    message, command = suggested("check", *station, "--satellite", "b.csv")
    assert command[-2:] == ["--satellite-column", "sum"]
    assert "named with --satellite-column" in message
    said = cli(*command).err.partition("b.csv")[2]
    assert "'sum' is GHI in W/m²" in said
    assert "like the station's (--satellite-tz)" in said
    assert "station's kind of stamp, end (--satellite-stamp)" in said


def test_a_services_file_keeps_its_own_zone_and_stamp():
    station = (
        CASES / "r_row_names.txt",
        "--lat",
        40,
        "--lon",
        -105,
        "--tz",
        "UTC",
        "--stamp",
        "end",
    )
    run = cli("check", *station, "--satellite", CASES / "nsrdb.csv")
    assert "UTC-07:00" in run.err
    assert "Warning" not in run.err


def test_an_agencys_file_registers_its_station_and_a_grid_cell_finds_the_nearest():
    cli("import", "ground", CASES / "inmet.csv")
    assert set(exported("readings")["station"]) == {"inmet.A000"}
    cli("import", "stations", write("s.csv", "code,network,lat,lon\nb,own,40.02,-105.02\n"))
    cli("import", "satellite", CASES / "nsrdb.csv")
    assert set(exported("estimates")["station"]) == {"own.b"}

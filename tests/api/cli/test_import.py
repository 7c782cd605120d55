from pathlib import Path

import pytest

from tests.solar.files.test_amateur import ALLSENSORS, ECOWITT
from tests.solar.files.test_soda import CAMS, HELIOCLIM
from tests.stores import sql
from tests.support import STATIONS, cli, exported, write
from vgi_solar.store.engines import is_postgres

IMPORTED = ["store_state", "station_registry", "reading_days", "estimate_days"]
GROUND = "station,time,ghi\n007,2021-06-30T11:00Z,790\n007,2021-06-30T11:15Z,830\n"
NO_STATION = GROUND.replace("station,", "").replace("007,", "")


@pytest.fixture(autouse=True)
def _stations(_own_folder, empty):
    STATIONS.to_csv("stations.csv", index=False)
    cli("import", "stations", "stations.csv")


def load(kind, text, *options, expect=0):
    return cli("import", kind, write("in.csv", text), *options, expect=expect)


def test_a_repeated_import_changes_nothing(empty):
    def written():
        if is_postgres(empty):  # xmin is the transaction that last wrote the row
            return [sql(empty, f"SELECT xmin::text FROM {table}") for table in IMPORTED]
        return Path(empty).read_bytes()

    load("ground", GROUND)
    load("satellite", CAMS)
    cli("validate")
    before = written()
    assert "0 new, 0 changed, 2 already stored" in load("ground", GROUND).err
    load("satellite", CAMS)
    cli("import", "stations", "stations.csv")
    assert written() == before


def test_a_correction_replaces_the_value_and_dates_the_results():
    load("ground", GROUND.replace("ghi", "ghi,dni").replace("790", "790,600"))
    cli("validate")
    assert "0 new, 1 changed, 1 already stored" in load("ground", GROUND.replace("790", "795")).err
    assert exported("readings").loc[0, ["ghi", "dni"]].tolist() == [795, 600]
    assert "older than the last import" in cli("status").out


@pytest.mark.parametrize(
    ("second", "message"),
    [
        (
            GROUND.replace("007", "7"),
            "b.csv, line 2: station '7' is unknown (the closest is '007')",
        ),
        (GROUND.replace("Z", ""), "b.csv, line 2"),
        (NO_STATION, "--station"),
        (CAMS, "import satellite"),
    ],
)
def test_a_failed_import_stores_nothing(second, message):
    run = cli("import", "ground", write("a.csv", GROUND), write("b.csv", second), expect=2)
    assert message in run.err
    assert (run.out, run.err.count("\n")) == ("", 1)
    assert exported("readings").empty


def test_a_failed_first_import_leaves_no_store():
    load("stations", "code,name\n1,a\n", "--db", "new.gpkg", expect=2)
    assert "import stations" in load("ground", GROUND, "--db", "new.gpkg", expect=2).err
    assert not Path("new.gpkg").exists()


def test_assumptions_and_unreadable_rows_go_to_standard_error():
    run = load("ground", GROUND + "007,noon,5\n")
    assert run.out == ""
    for expected in (
        "3 rows, 1 unreadable",
        "line 4: 'noon'",
        "step of 15 min",
        "end of its interval",
        "2 new",
    ):
        assert expected in run.err


def test_remove_takes_back_only_what_it_listed_and_only_when_confirmed():
    load("ground", GROUND + GROUND.partition("\n")[2].replace("007", "008"))
    assert "vgi-solar remove" in load("ground", GROUND, "--stamp", "instant").err
    load("satellite", CAMS)
    chosen = ["remove", "ground", "--station", "007", "--from", "2021-06-30T11:00"]
    assert "official.007: 3 rows" in cli(*chosen).err
    assert len(exported("readings")) == 6
    cli(*chosen, "--yes")
    assert exported("readings")["station"].tolist() == ["official.007"] + ["official.008"] * 2
    cli("remove", "satellite", "--product", "helioclim", "--yes")
    cli("remove", "satellite", "--network", "amateur", "--yes")
    assert len(exported("estimates")) == 2
    assert "--station" in cli("remove", "ground", "--yes", expect=2).err


def test_exported_estimates_keep_their_product():
    load("satellite", CAMS)
    assert "0 new, 0 changed, 2 already" in load("satellite", cli("export", "estimates").out).err
    load("satellite", HELIOCLIM)
    assert "mixes the products" in load("satellite", cli("export", "estimates").out, expect=2).err


def test_a_code_in_two_networks_needs_the_network():
    load("stations", "code,lat,lon\n007,40,-4\n", "--network", "third")
    assert "--network" in load("ground", GROUND, expect=2).err
    load("ground", GROUND, "--network", "Third")
    load("ground", NO_STATION, "--station", "official.007")
    assert exported("readings")["station"].tolist() == ["official.007"] * 2 + ["third.007"] * 2


def test_station_picks_its_rows_from_a_file_of_several():
    several = GROUND + "zzz,2021-06-30T11:00Z,1\n"
    assert "Left out 1 rows" in load("ground", several, "--station", "007").err
    assert "drop --station" in load("ground", several, "--station", "008", expect=2).err
    assert exported("readings")["ghi"].tolist() == [790, 830]


def test_a_satellite_file_finds_its_station_by_position():
    assert "Matched to official.007" in load("satellite", HELIOCLIM).err
    assert "--station" in load("satellite", CAMS.replace("40.4168", "42"), expect=2).err
    assert "km from official.008" in load("satellite", CAMS, "--station", "008").err


def test_products_are_kept_apart_and_only_observed_estimates_are_paired():
    load("ground", GROUND)
    load("satellite", CAMS)
    load("satellite", HELIOCLIM)
    assert "with helioclim" in cli("validate").err
    assert exported("pairs")["satellite"].tolist() == [800]
    write("vgi-solar.toml", "[validation]\nmin_reliability = 0.5\n")
    cli("validate", "--product", "CAMS")
    assert exported("pairs")["satellite"].tolist() == [800.5, 840]
    assert "cams, helioclim" in cli("validate", "--product", "sarah", expect=2).err


@pytest.mark.parametrize(
    ("position", "stored"),
    [
        ("40.4,-3.7", 40.4168),
        ("40.9,-3.7", 40.4168),
        ("40.417,-3.704", 40.4168),
        ("40.41681,-3.70381", 40.41681),
        ("40.501,-3.704", 40.501),
    ],
)
def test_a_coarse_position_never_replaces_a_fine_one(position, stored):
    load("stations", f"code,network,lat,lon\n007,official,{position}\n")
    row = exported("stations", "--where", "code=007").iloc[0]
    assert (row["lat"], row["name"], row["elevation"]) == (stored, "Madrid", 657)


def test_a_doubtful_position_can_be_corrected_by_a_coarse_one():
    assert (
        "Doubtful position"
        in load("stations", "code,network,lat,lon\n1,official,42.6123,5.6123\n").err
    )
    load("stations", "code,network,lat,lon\n1,official,42.6,-5.6\n")
    assert exported("stations")["position_issue"].isna().all()


def test_a_folder_is_imported_as_one_series():
    Path("card").mkdir()
    assert "empty" in cli("import", "ground", "card", expect=2).err
    write("card/202406A.CSV", ECOWITT)
    write("card/202407A.CSV", ECOWITT.replace("/6/", "/7/"))
    write("card/202407Allsensors_A.CSV", ALLSENSORS)
    run = cli("import", "ground", "card", "--station", "007", "--tz", "Europe/Madrid")
    for expected in ("(2 files): 6 rows", "Ecowitt", "Skipped 202407Allsensors_A.CSV", "4 new"):
        assert expected in run.err


def test_an_unknown_station_in_a_folder_is_laid_to_its_file():
    Path("logs").mkdir()
    write("logs/a.csv", GROUND)
    write("logs/b.csv", GROUND.replace("007", "7"))
    assert "b.csv, line 2: station '7'" in cli("import", "ground", "logs", expect=2).err

"""vgi-solar db backup | copy | upgrade."""

import os
import shutil
import signal
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from unittest import mock

import pytest
import sqlalchemy as sa

from tests.stores import contents, killed, released_store, sql
from tests.support import cli, exported, program, write
from vgi_solar.store import day_rows, formats, schema
from vgi_solar.store.admin import backup, temporary_store, transfer
from vgi_solar.store.database import connect, upgrade

EARLIER = schema.FORMATS[:-1]
MY_STYLE = "<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>\n<qgis>ñ</qgis>"
MORE = "station,time,ghi\n007,2021-07-05T12:00Z,5\n007,2021-07-05T12:15Z,5\n"


@pytest.fixture(scope="module")
def expected(validated, tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(tmp_path_factory.mktemp("expected"))
        return contents(validated)


def format_of(location):
    return sql(location, f"SELECT version_num FROM {formats.VERSION_TABLE}")[0][0]


def files():
    return sorted(
        str(path) for path in Path().rglob("*") if not path.is_dir() or path.name[0] == "."
    )


def earlier_store(format_, location):
    if not location.startswith("postgresql"):
        return released_store(format_, location)
    with (
        connect(released_store(format_, "seed.gpkg"), "read") as seed,
        seed.reading() as source,
        connect(location, "create") as store,
        store.exclusive() as target,
    ):
        transfer.transfer(source, "seed", target, format_)
    return location


def test_a_backup_is_a_whole_store_and_a_valid_geopackage(own, expected):
    path = cli("db", "backup").out.strip()
    assert Path(path).parent.name.endswith("-backups")
    assert os.listdir(Path(path).parent) == [Path(path).name]  # noqa: PTH208
    assert sql(path, "PRAGMA journal_mode") == [("wal",)]
    assert contents(path) == expected
    program("ogrinfo")
    validator = ["/usr/bin/python3", "-m", "osgeo_utils.samples.validate_gpkg", path]
    subprocess.run(validator, check=True)


def test_backups_in_one_second_get_names_of_their_own(validated):
    Path("kept").mkdir()
    with mock.patch("vgi_solar.clock.now", return_value=86_400):
        made = [cli("db", "backup", "kept/", "--db", validated).out for _ in range(2)]
    assert made == ["kept/small-19700102T000000Z.gpkg\n", "kept/small-19700102T000000Z-2.gpkg\n"]


def test_a_backup_is_of_one_moment_and_holds_no_writer_up(own, expected):
    write_file = backup.write_file

    def after_more_is_stored(*arguments):
        cli("import", "ground", write("more.csv", MORE))
        write_file(*arguments)

    with mock.patch.object(backup, "write_file", after_more_is_stored):
        cli("db", "backup", "before.gpkg")
    assert contents("before.gpkg", ["readings"])["readings"] == expected["readings"]
    assert len(exported("readings")) == 962


def test_a_backup_has_the_commits_that_are_still_in_the_wal(validated):
    shutil.copy(validated, "vgi-solar.gpkg")
    with connect("vgi-solar.gpkg", "read") as store, store.reading() as reader:
        reader.execute(sa.select(schema.state))
        cli("import", "ground", write("more.csv", MORE))
        cli("db", "backup", "now.gpkg")
    assert len(exported("readings", "--db", "now.gpkg")) == 962


@pytest.mark.parametrize(
    ("place", "message"),
    [
        ("vgi-solar.gpkg", "never overwritten"),
        ("notes.txt", "never overwritten"),
        ("dangling", "never overwritten"),
        ("vgi-solar.gpkg-journal", "for itself"),
        ("lost.gpkg", "lost.gpkg-wal is left from another store"),
        ("nowhere/b.gpkg", "does not exist"),
        ("nowhere/", "does not exist"),
        ("s3://bucket/b.gpkg", "a file"),
    ],
)
def test_nothing_is_overwritten(validated, place, message):
    shutil.copy(validated, "vgi-solar.gpkg")
    write("notes.txt", "mine")
    write("lost.gpkg-wal", "commits")
    Path("dangling").symlink_to("gone")
    before = files()
    assert message in cli("db", "backup", place, expect=2).err
    cli("db", "copy", "vgi-solar.gpkg", place, expect=2)
    assert (files(), Path("notes.txt").read_text()) == (before, "mine")
    assert Path("vgi-solar.gpkg").read_bytes() == validated.read_bytes()


def test_a_name_taken_meanwhile_is_not_overwritten_either(validated):
    with mock.patch.object(temporary_store, "_sync", side_effect=lambda _: write("b.gpkg", "mine")):
        assert "never overwritten" in cli("db", "backup", "b.gpkg", "--db", validated, expect=2).err
    assert (files(), Path("b.gpkg").read_text()) == (["b.gpkg"], "mine")


def test_a_stopped_backup_leaves_nothing(each_validated):
    with mock.patch.object(
        temporary_store, "_sync", side_effect=lambda _: signal.raise_signal(signal.SIGTERM)
    ):
        cli("db", "backup", "b.gpkg", "--db", each_validated, expect=143)
    assert files() == []


def test_a_killed_backups_draft_is_cleared_but_a_living_ones_is_not(validated):
    with temporary_store.new_file(Path("living.gpkg")) as living:
        living.touch()
        shutil.copytree(living.parent, f"{living.parent}-killed")
        cli("db", "backup", "b.gpkg", "--db", validated)
    assert files() == ["b.gpkg", "living.gpkg"]


def test_a_damaged_store_is_not_passed_off_as_a_backup(validated):
    shutil.copy(validated, "vgi-solar.gpkg")
    [(page,)] = sql(validated, "SELECT rootpage FROM sqlite_master WHERE name = 'reading_days'")
    with Path("vgi-solar.gpkg").open("r+b") as file:
        file.seek((page - 1) * sql(validated, "PRAGMA page_size")[0][0])
        file.write(b"\xff" * 100)
    assert "vgi-solar.gpkg is damaged" in cli("db", "backup", "b.gpkg", expect=2).err
    assert files() == ["vgi-solar.gpkg"]
    assert "restore a backup" in cli("export", "readings", expect=2).err


def test_a_copy_there_and_back_keeps_every_row_of_every_table(validated, postgis, expected):
    shutil.copy(validated, "first.gpkg")
    sql(
        "first.gpkg",
        "INSERT INTO source_memory VALUES ('ría', 'k', '\"a\\\\n\tb\"'), ('Z', '', '')",
    )
    sql(
        "first.gpkg",
        "INSERT INTO source_status (source, last_run) VALUES ('ria', 9007199254740993)",
    )
    sql("first.gpkg", "INSERT INTO source_status (source) VALUES ('cams')")
    sql("first.gpkg", "CREATE TABLE qgis_projects (name)")
    with mock.patch.object(transfer, "_BATCH_ROWS", 100):
        assert "Not copied, since they are no part of a store: qgis_projects." in (
            cli("db", "copy", "first.gpkg", postgis).err
        )
        cli("db", "copy", postgis, "second.gpkg")
    assert contents(postgis) == expected
    for table in schema.metadata.tables:
        every = f"SELECT * FROM {table}"
        assert set(sql("second.gpkg", every)) == set(sql("first.gpkg", every)), table


def test_packed_pairs_are_copied_a_few_at_a_time(postgis):
    old = released_store("0004", "old.gpkg")
    sql(old, "INSERT INTO pair_blocks SELECT station_id, start + 1, packed FROM pair_blocks")
    with (
        mock.patch.object(transfer, "_BATCH_BLOBS", 1),
        mock.patch.object(transfer, "_write", wraps=transfer._write) as written,
    ):
        cli("db", "copy", old, postgis)
    batches = [call.args[1:] for call in written.call_args_list]
    sizes = [len(rows) for table, rows in batches if table.name == "pair_blocks"]
    assert len(sizes) > 1
    assert set(sizes) == {1}


def test_a_copy_goes_on_numbering_where_its_source_left_off(validated, empty):
    cli("db", "copy", validated, empty)
    cli("import", "stations", write("s.csv", "code,network,lat,lon\nnew,official,40,-3\n"))
    cli("import", "satellite", write("more.csv", MORE), "--product", "another")
    assert sql(empty, "SELECT id FROM station_registry WHERE code = 'new'")[0][0] > 6
    assert len(sql(empty, "SELECT id FROM products")) == 2


def test_a_copy_never_overwrites_a_store(validated, own):
    cli("import", "ground", write("more.csv", MORE))
    for source in (validated, own):
        assert "never overwritten" in cli("db", "copy", source, own, expect=2).err
    assert len(exported("readings")) == 962


@pytest.mark.parametrize(
    "spoil", [lambda rows: rows[1:], lambda rows: [(*r[:9], 1.5, *r[10:]) for r in rows]]
)
def test_a_copy_that_differs_is_thrown_away(validated, postgis, spoil):
    sound = transfer._write

    def faulty(target, table, rows):
        sound(target, table, spoil(rows) if table.name == "reading_days" else rows)

    with mock.patch.object(transfer, "_write", faulty):
        assert "reading_days did not arrive" in cli("db", "copy", validated, postgis, expect=2).err
    assert "no store" in cli("status", "--db", postgis, expect=2).err


def test_a_value_that_postgresql_refuses_is_traced_to_its_table(validated, postgis):
    shutil.copy(validated, "edited.gpkg")
    sql("edited.gpkg", "UPDATE readings SET dni = 'n/a'")
    assert (
        "The table reading_days has a row"
        in cli("db", "copy", "edited.gpkg", postgis, expect=2).err
    )


def test_users_styles_travel_both_ways(validated, postgis):
    shutil.copy(validated, "first.gpkg")
    quoted = MY_STYLE.replace("'", "''")
    sql("first.gpkg", f"UPDATE layer_styles SET styleQML = '{quoted}' WHERE id = 1")
    styles = (
        "SELECT f_table_catalog, f_table_schema, f_table_name, f_geometry_column, styleName, "
        "styleQML, useAsDefault FROM layer_styles ORDER BY 3, 5"
    )
    cli("db", "backup", "direct.gpkg", "--db", "first.gpkg")
    cli("db", "copy", "first.gpkg", postgis)
    assert sql(postgis, "SELECT styleqml::text FROM layer_styles") == [(MY_STYLE,)]
    cli("db", "backup", "round.gpkg", "--db", postgis)
    assert sql("direct.gpkg", styles) == sql("round.gpkg", styles) == sql("first.gpkg", styles)


@pytest.mark.parametrize("format_", EARLIER)
@pytest.mark.parametrize("command", ["db upgrade", "status"])
def test_an_upgrade_comes_after_a_backup_that_restores(empty, format_, command):
    earlier_store(format_, empty)
    cli(*command.split())
    (kept,) = Path().glob(f"*-backups/*-format-{format_}.gpkg")
    assert (format_of(kept), format_of(empty)) == (format_, formats.CURRENT)
    assert exported("readings")["ghi"].tolist() == [800, 820]
    cli("db", "copy", kept, "restored.gpkg")
    some = ["stations", "readings", "estimates", "area_errors"]
    assert contents("restored.gpkg", some) == contents(empty, some)
    assert "already has" in cli("db", "upgrade").err
    assert (list(kept.parent.iterdir()), format_of(kept)) == ([kept], format_)


def test_an_earlier_store_is_backed_up_and_copied_without_being_upgraded(postgis):
    before = Path(released_store(EARLIER[0], "vgi-solar.gpkg")).read_bytes()
    cli("db", "backup", "b.gpkg")
    cli("db", "copy", "vgi-solar.gpkg", postgis)
    assert (format_of("b.gpkg"), format_of(postgis)) == (EARLIER[0], formats.CURRENT)
    assert Path("vgi-solar.gpkg").read_bytes() == before
    assert exported("readings", "--db", postgis)["dni"].tolist() == [700, 710]


def test_with_no_backup_there_is_no_upgrade():
    released_store(EARLIER[0], "vgi-solar.gpkg")
    write("vgi-solar.gpkg-backups", "in the folder's way")
    assert "db upgrade --backup PLACE" in cli("status", expect=2).err
    assert format_of("vgi-solar.gpkg") == EARLIER[0]
    assert cli("db", "upgrade", "--backup", "b.gpkg").out == "b.gpkg\n"
    cli("status")


def test_an_upgrade_that_fails_changes_nothing(empty):
    earlier_store(EARLIER[0], empty)
    with (
        mock.patch.object(formats.views, "create_layers", side_effect=MemoryError),
        pytest.raises(MemoryError),
    ):
        cli("db", "upgrade")
    assert (format_of(empty), list(Path().glob("*-backups/*"))) == (EARLIER[0], [])


@pytest.mark.parametrize("format_", EARLIER)
def test_an_upgrade_killed_midway_changes_nothing_and_can_be_run_again(empty, format_):
    earlier_store(format_, empty)
    series = [f"SELECT * FROM {name} ORDER BY start" for name in ("readings", "estimates")]
    before = [sql(empty, query) for query in series]
    # By the second, the readings have moved and their old table is gone.
    killed(day_rows, "pack", "db", "upgrade", calls=2)
    assert (format_of(empty), [sql(empty, query) for query in series]) == (format_, before)
    cli("db", "upgrade")
    assert [sql(empty, query) for query in series] == before


def test_an_upgrade_keeps_odd_rows_and_users_styles_and_shrinks_the_file():
    old = released_store("0004", "vgi-solar.gpkg")
    sql(
        old,
        "WITH RECURSIVE k(i) AS (SELECT -500 UNION ALL SELECT i + 1 FROM k WHERE i < 60000) "
        "INSERT INTO readings SELECT 1, i * 600, i * 600 + 600 * (i % 97 > 0), "
        "CASE WHEN i % 5000 = 0 THEN i / 7.0 ELSE i % 1000 END, NULL, NULL FROM k",
    )
    sql(old, "UPDATE readings SET dni = 'n/a' WHERE start = 59000 * 600")
    sql(old, "UPDATE layer_styles SET styleQML = 'mine' WHERE id = 1")
    queries = [
        "SELECT * FROM readings ORDER BY start",
        "SELECT * FROM pairs ORDER BY start",
        "SELECT styleName, styleQML FROM layer_styles WHERE id = 1",
    ]
    before, size = [sql(old, query) for query in queries], Path(old).stat().st_size
    cli("db", "upgrade")
    assert [sql(old, query) for query in queries] == before
    assert Path(old).stat().st_size < size


def test_an_upgrade_keeps_what_was_granted(postgres, postgis):
    earlier_store("0004", postgis)
    postgres.sql('CREATE ROLE "an editor" LOGIN')
    sql(postgis, 'GRANT SELECT, UPDATE ON readings TO "an editor"')
    cli("db", "upgrade", "--db", postgis)
    editor = postgis.replace("//test@", "//an%20editor@")
    sql(editor, "UPDATE readings SET ghi = ghi + 1")
    assert sql(editor, "SELECT ghi FROM readings ORDER BY start") == [(801,), (821,)]


def test_rivals_upgrade_once(empty):
    earlier_store(EARLIER[0], empty)
    with ThreadPoolExecutor(3) as threads:
        found = sorted(done.was for done in threads.map(upgrade, [empty] * 3))
    assert found == [EARLIER[0], formats.CURRENT, formats.CURRENT]


def test_only_create_makes_a_store(empty):
    for command in ("upgrade", "backup"):
        assert "no store" in cli("db", command, expect=2).err
    assert files() == []
    assert "Made an empty store" in cli("db", "upgrade", "--create").err
    assert exported("stations").empty


def test_a_user_who_may_not_create_the_store_is_told_whom_to_ask(postgres):
    postgres.sql("CREATE ROLE plain LOGIN")
    postgres.new_database("OWNER plain", "plain")
    error = cli("db", "upgrade", "--create", "--db", postgres.url("plain", "plain"), expect=2).err
    assert "run CREATE EXTENSION postgis" in error

from pathlib import Path
from unittest import mock

import pandas as pd
import pytest
import sqlalchemy as sa
from alembic.script import ScriptDirectory

from tests.stores import released_store, sql
from tests.support import STATIONS, cli, exported, made_up_series, small_store, write
from vgi_solar import to_intervals, validate
from vgi_solar.errors import StoreError
from vgi_solar.store import results, schema
from vgi_solar.store.database import VERSION_TABLE, open_store
from vgi_solar.store.layers.catalogue import COLLECTIONS


def test_the_migrations_build_the_schema(validated):
    scripts = ScriptDirectory(Path(schema.__file__).with_name("migrations"))
    assert tuple(script.revision for script in scripts.walk_revisions())[::-1] == schema.FORMATS
    engine = sa.create_engine("sqlite:///declared.db", poolclass=sa.NullPool)
    schema.metadata.create_all(engine)
    for table in schema.metadata.tables:
        for pragma in ("table_list", "table_info", "index_list", "foreign_key_list"):
            query = f"PRAGMA {pragma}({table})"
            assert sql(validated, query) == sql("declared.db", query), query
    assert sql(validated, "PRAGMA journal_mode") == [("wal",)]


@pytest.mark.parametrize("version", schema.FORMATS[:-1])
def test_a_store_of_each_released_format_opens_whole(version):
    """Each file is the dump of a store that the release wrote from two made-up readings."""
    released_store(version, "vgi-solar.gpkg")
    cli("validate")
    assert exported("stations")[["station", "name", "elevation"]].to_numpy().tolist() == [
        ["n.007", "Ávila", 1130]
    ]
    assert exported("readings")[["ghi", "dni"]].to_numpy().tolist() == [[800, 700], [820, 710]]
    assert exported("pairs")["error"].tolist() == [10, -20]


def test_a_store_from_a_newer_release_is_refused_by_name(own):
    sql(own, f"UPDATE {VERSION_TABLE} SET version_num = '9999'")
    for command in ("status", "validate", "db upgrade"):
        assert "format 9999, from a newer release" in cli(*command.split(), expect=2).err


def test_someone_elses_file_is_left_untouched():
    sql("other.gpkg", "CREATE TABLE roads (x)")
    STATIONS.to_csv("stations.csv", index=False)
    for path in (Path("other.gpkg"), write("notes.txt", "not a database " * 20)):
        before = path.read_bytes()
        assert path.name in cli("import", "stations", "stations.csv", "--db", path, expect=2).err
        assert path.read_bytes() == before


def test_a_reader_cannot_write(each_validated):
    with (
        open_store(each_validated, "read") as store,
        pytest.raises(StoreError),
        store.reading() as connection,
    ):
        connection.execute(schema.reading_days.delete())


def test_a_reader_keeps_its_view_while_results_are_replaced(own):
    total = sa.select(sa.func.sum(schema.pairs.c.ground))
    write("more.csv", "station,time,ghi\n007,2021-06-30T12:00Z,5\n007,2021-06-30T12:15Z,5\n")
    with open_store(own, "read") as store:
        with store.reading() as connection:
            before = connection.scalar(total)
            cli("import", "ground", "more.csv")
            cli("validate")
            assert connection.scalar(total) == before
        with store.reading() as connection:
            assert connection.scalar(total) < before


def test_a_validation_that_fails_while_storing_leaves_the_old_results(own):
    before = cli("export", "pairs").out
    with (
        mock.patch.object(results, "write_frame", side_effect=MemoryError),
        pytest.raises(MemoryError),
    ):
        cli("validate")
    assert cli("export", "pairs").out == before


def test_the_store_gives_what_frames_give(each_validated):
    result = validate(STATIONS, *(to_intervals(rows, stamp="end") for rows in made_up_series()))
    for name in (
        "stations",
        "pairs",
        "station_errors",
        "area_errors",
        "fences",
        "group_distances",
        "coverage",
    ):
        stored, direct = exported(name, "--db", each_validated), pd.DataFrame(getattr(result, name))
        numbers = stored.select_dtypes(["number", "bool"]).columns.intersection(direct.columns)
        pd.testing.assert_frame_equal(stored[numbers].astype(float), direct[numbers].astype(float))


def test_postgis_gives_what_sqlite_gives(postgis, validated, tmp_path):
    small_store(tmp_path, postgis)
    assert (
        "0 new, 0 changed, 960 already stored"
        in cli("import", "ground", "ground.csv", "--db", postgis).err
    )
    assert (
        "0 new, 0 changed, 6 already"
        in cli("import", "stations", "stations.csv", "--db", postgis).err
    )
    for name in COLLECTIONS:
        for db, path in ((postgis, Path("postgis.geojson")), (validated, Path("sqlite.geojson"))):
            cli("export", name, "--db", db, "-o", path)
        assert Path("postgis.geojson").read_bytes() == Path("sqlite.geojson").read_bytes(), name
    assert "official" in cli("status", "--db", postgis).out


def test_a_password_is_never_shown(tmp_path):
    error = cli(
        "status", "--db", f"postgresql://me:secret@/db?host={tmp_path}&password=secret", expect=2
    ).err
    assert "cannot be used" in error
    assert "secret" not in error

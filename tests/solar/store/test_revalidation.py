"""However a validation is spread or repeated, its results are those of one full run."""

import shutil
import sqlite3
import subprocess
import sys
from contextlib import ExitStack, closing
from pathlib import Path
from unittest import mock

import numpy as np
import pandas as pd
import pytest

from tests.support import STATIONS, cli, exported, small_store
from vgi_solar.jobs import network, pair_cache, pairings, validations
from vgi_solar.jobs.pair_cache import PairCache

RESULTS = ("stations", "pairs", "station_errors", "fences", "distributions")


def results(*db, names=RESULTS):
    return {name: cli("export", name, *db).out for name in names}


def load(kind, code, first_day, days, *options, step="1h", seed=0):
    """Simulated values, with end stamps."""
    first = pd.Timestamp("2021-06-01", tz="UTC") + pd.Timedelta(days=first_day)
    times = pd.date_range(first, first + pd.Timedelta(days=days), freq=step)[1:]
    ghi = np.random.default_rng([seed, first_day, len(kind)]).uniform(0, 900, times.size).round()
    pd.DataFrame({"time": times, "ghi": ghi}).to_csv("rows.csv", index=False)
    cli("import", kind, "rows.csv", "--station", code, *options)


def realigned(*options):
    """Validate. For each station that was paired, whether its stored pairs were updated."""
    with mock.patch.object(pairings, "pair_all", wraps=pairings.pair_all) as paired:
        cli("validate", *options)
    return [job.is_update for call in paired.call_args_list for job in call.args[1]]


def test_only_what_changed_is_paired_again():
    STATIONS[:2].to_csv("stations.csv", index=False)
    cli("import", "stations", "stations.csv")
    for code in ("007", "008"):
        for kind in ("ground", "satellite"):
            load(kind, code, 0, 20)
    assert realigned() == [False, False]
    assert realigned() == []

    def next_days(first, days):
        return lambda: [load(kind, "007", first, days) for kind in ("ground", "satellite")]

    removal = "remove", "ground", "--station", "007", "--from", "2021-07-09", "--yes"
    for change, expected in (
        (next_days(20, 1), [True]),
        (next_days(30, 10), [True]),
        (lambda: load("ground", "007", 38, 1, seed=1), [True]),
        (lambda: cli(*removal), [True]),
        (lambda: load("ground", "008", 2, 1, seed=1), [True]),
        (lambda: load("satellite", "007", 40, 1, step="15min"), [True]),
    ):
        change()
        assert realigned() == expected
        shutil.copy("vgi-solar.gpkg", "full.gpkg")
        assert realigned("--full", "--db", "full.gpkg") == [False, False]
        assert results() == results("--db", "full.gpkg")
    assert realigned("--alignment", "stamp") == [False, False]


def test_rows_that_arrive_during_a_validation_wait_for_the_next(validated):
    shutil.copy(validated, "vgi-solar.gpkg")
    before, run = len(exported("pairs")), validations.run

    def interrupted(*arguments):
        for kind in ("ground", "satellite"):
            load(kind, "007", 40, 1, step="15min")
        return run(*arguments)

    with mock.patch.object(validations, "run", interrupted):
        assert "older than the last import" in cli("validate").err
    assert len(exported("pairs")) == before
    assert len(realigned()) == 1
    assert len(exported("pairs")) > before


def test_of_two_validations_at_once_the_later_to_end_gives_way(validated):
    shutil.copy(validated, "vgi-solar.gpkg")

    def overtaken(*arguments):
        patch.stop()
        cli("validate", "--alignment", "stamp")
        return validations.run(*arguments)

    patch = mock.patch.object(validations, "run", overtaken)
    patch.start()
    assert "Another validation" in cli("validate", expect=2).err
    assert "stamp" in cli("status").out


def test_an_upgrade_keeps_the_pairs_and_their_flags():
    with closing(sqlite3.connect("vgi-solar.gpkg")) as connection:
        connection.executescript((Path(__file__).parent / "formats/0003.sql").read_text("utf-8"))
        connection.execute("UPDATE network_fences SET upper = 0 WHERE month IS NULL")
        connection.execute("UPDATE pairs SET outlier_abs = error > 0, outlier_rel = error > 0")
        connection.execute("UPDATE pairs SET valid = error <= 0")
        connection.commit()
        before = pd.read_sql("SELECT * FROM pairs", connection)
    cli("status")
    with closing(sqlite3.connect("vgi-solar.gpkg")) as connection:
        pd.testing.assert_frame_equal(pd.read_sql("SELECT * FROM pairs", connection), before)


@pytest.fixture
def one_station_a_task(monkeypatch):
    monkeypatch.setattr(validations, "_JOBS_A_TASK", 1)
    monkeypatch.setattr(network, "_STATIONS_A_TASK", 1)


@pytest.mark.usefixtures("one_station_a_task")
def test_several_processes_give_what_one_gives(validated, monkeypatch):
    monkeypatch.setattr(pair_cache, "_PAIRS_IN_MEMORY", 300)
    shutil.copy(validated, "vgi-solar.gpkg")
    cli("validate", "--full", "--processes", 2)
    cli("diagnose", "--processes", 2)
    assert results() == results("--db", validated)


@pytest.mark.usefixtures("one_station_a_task")
def test_a_dask_cluster_gives_what_one_machine_gives_though_a_worker_is_killed(postgis, tmp_path):
    from distributed import LocalCluster

    db = "--db", small_store(tmp_path, postgis)
    expected = results(*db)
    cli("validate", "--product", "network", *db)
    by_network = results(*db)
    with ExitStack() as stack:
        cluster = stack.enter_context(
            LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address="127.0.0.1:0")
        )
        command = [sys.executable, "-m", "distributed.cli.dask_worker", cluster.scheduler_address]
        command += ["--host", "127.0.0.1", "--nthreads", "1", "--no-nanny", "--no-dashboard"]
        workers = [
            stack.enter_context(subprocess.Popen(command, stderr=subprocess.DEVNULL))
            for _ in range(2)
        ]
        for worker in workers:
            stack.callback(worker.kill)
        cluster.wait_for_workers(2, timeout=120)
        on_cluster = "--scheduler", cluster.scheduler_address, *db
        cli("validate", "--product", "network", "--full", *on_cluster)
        assert results(*db) == by_network != expected
        cli("diagnose", *on_cluster)

        # As the first result arrives, when both have more to do.
        keep = PairCache.add
        with mock.patch.object(PairCache, "add", lambda *new: (workers[0].kill(), keep(*new))):
            cli("validate", "--full", *on_cluster)
        assert workers[0].wait() < 0
    assert results(*db) == expected


def test_a_cluster_needs_postgresql(validated):
    shutil.copy(validated, "vgi-solar.gpkg")
    assert "postgresql://" in cli("validate", "--scheduler", "127.0.0.1:1", expect=2).err

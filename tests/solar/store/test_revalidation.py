"""However a validation is spread or resumed, its results are those of one full run."""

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
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support import STATIONS, cli, exported, small_store
from vgi_solar.clock import DAY
from vgi_solar.jobs import diagnoses, realign, validations
from vgi_solar.series.timeseries import TimeSeries
from vgi_solar.sky.sun import Ephemeris
from vgi_solar.validation.pairing import REACH_S, StationRecords, can_resume, pair_station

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
    """Validate. By station id, whether it was paired from a checkpoint."""
    with mock.patch.object(realign, "pair_station", wraps=pair_station) as paired:
        cli("validate", *options)
    return [call.args[4] is not None for call in paired.call_args_list]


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
        (lambda: load("ground", "008", 2, 1, seed=1), [False]),
        (lambda: load("satellite", "007", 40, 1, step="15min"), [False]),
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


def random_record(rng, step, length):
    """Forty days with holes, long and short, and jitter if they are instants."""
    starts = 1_600_000_200 + np.arange(0, 40 * DAY, step)
    is_kept = (rng.random(starts.size) < 0.9) & (rng.random(41) < 0.7)[(starts - starts[0]) // DAY]
    starts = starts[is_kept] + (0 if length else rng.integers(0, 60, is_kept.sum()))
    return TimeSeries(starts, starts + length, {"ghi": rng.uniform(0, 900, starts.size)})


@settings(max_examples=120)
@given(
    seed=st.integers(0, 2**32),
    ground=st.sampled_from([(600, 0), (600, 600), (900, 900), (3600, 3600), (DAY, DAY)]),
    satellite=st.sampled_from([(900, 900), (900, 0), (3600, 3600)]),
    alignment=st.sampled_from(["interval", "stamp"]),
    days=st.tuples(st.integers(25, 40), st.integers(25, 40)),
)
def test_resuming_gives_what_starting_over_gives(seed, ground, satellite, alignment, days):
    rng = np.random.default_rng(seed)
    ground, satellite = random_record(rng, *ground), random_record(rng, *satellite)
    whole = [ground, satellite, satellite[rng.random(len(satellite)) < 0.95]]
    cuts = [1_600_000_200 + DAY * day for day in (*days, days[1])]

    def paired(records, checkpoint=None):
        return pair_station(StationRecords(*records), (40, -4), alignment, Ephemeris(), checkpoint)

    old, outcome = paired([one[one.start < cut] for one, cut in zip(whole, cuts, strict=True)])
    if (checkpoint := outcome.checkpoint) is None:
        return
    recent = [one[one.start >= checkpoint.start - REACH_S] for one in whole]
    assert can_resume(StationRecords(*recent), checkpoint)
    (new, resumed), (expected, afresh) = paired(recent, checkpoint), paired(whole)
    assert new.joined([old[old.start < checkpoint.start], new]).packed() == expected.packed()
    assert resumed.removed == afresh.removed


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
    monkeypatch.setattr(diagnoses, "_STATIONS_A_TASK", 1)


@pytest.mark.usefixtures("one_station_a_task")
def test_several_processes_give_what_one_gives(validated):
    shutil.copy(validated, "vgi-solar.gpkg")
    cli("validate", "--full", "--processes", 2)
    cli("diagnose", "--processes", 2)
    assert results() == results("--db", validated)


@pytest.mark.usefixtures("one_station_a_task")
def test_a_dask_cluster_gives_what_one_machine_gives_though_a_worker_is_killed(postgis, tmp_path):
    from distributed import LocalCluster

    db = "--db", small_store(tmp_path, postgis)
    expected = results(*db)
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
        cli("diagnose", *on_cluster)

        # As the first result arrives, when both have more to do.
        spool_new = validations._spool_new
        with mock.patch.object(
            validations, "_spool_new", lambda *new: (workers[0].kill(), spool_new(*new))
        ):
            cli("validate", "--full", *on_cluster)
        assert workers[0].wait() < 0
    assert results(*db) == expected


def test_a_cluster_needs_postgresql(validated):
    shutil.copy(validated, "vgi-solar.gpkg")
    assert "postgresql://" in cli("validate", "--scheduler", "127.0.0.1:1", expect=2).err

"""The cost of the command `run` on the Thai network: all of it, then after one more day."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.filled.stores import add_series, store_of
from benchmarks.network.networks import DATA, load
from benchmarks.scale.costs import Cost, command, command_from, keep_bytecode

LAST_DAY, DAY_AFTER = "2023-08-30", "2023-08-31"
ONE_CORE = ("--processes", 1)


def report(earlier: Path | None) -> Iterator[str]:
    """Print the costs, and yield each target that is missed. `earlier` is another checkout."""
    frames = load("thailand_15min", last=LAST_DAY)
    with tempfile.TemporaryDirectory() as folder, store_of(frames) as store:
        keep_bytecode(Path(folder), "vgi_api.cli", "vgi_solar.jobs.run")
        run = "run", "--db", store.engine.url.database, *ONE_CORE
        full = command("A full run", *run)
        add_series(store, load("thailand_15min", LAST_DAY, DAY_AFTER))
        nightly = command("After one more day", *run)
        diagnosis = _earlier_diagnosis(earlier, Path(folder)) if earlier else None
    if full.gib > 2:
        yield "Missed: a full run within 2 GiB."
    if nightly.cpu_seconds > full.cpu_seconds / 3:
        yield "Missed: one more day in a third of a full run's time."
    if diagnosis and full.cpu_seconds > 3 * diagnosis.cpu_seconds:
        yield "Missed: a full run in three times the earlier diagnosis's time."


def _earlier_diagnosis(checkout: Path, folder: Path) -> Cost:
    db, files = ("--db", folder / "earlier.gpkg"), DATA / "thailand_15min"
    for kind in ("stations", "ground", "satellite"):
        (path,) = files.glob(f"{kind}.csv*")
        command_from(checkout, f"The earlier import of {kind}", "import", kind, path, *db)
    return command_from(checkout, "The earlier diagnosis", "diagnose", *db, *ONE_CORE)

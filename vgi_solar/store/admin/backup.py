"""Write one moment of a store to a new file, which is a store too. Writers need not stop."""

import datetime as dt
import itertools
import re
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

import sqlalchemy as sa

from vgi_solar import clock
from vgi_solar.errors import StoreError
from vgi_solar.store import engines, failures, formats
from vgi_solar.store.admin import temporary_store
from vgi_solar.store.admin.transfer import Progress, transfer

# A step is a few megabytes, so Ctrl+C acts at once.
_STEP_PAGES = 1024


def backup_path(engine: sa.Engine, place: Path | None, label: str = "") -> Path:
    """`place` if it is no folder; else a new name in it, or in the store's usual folder."""
    if place is not None and not place.is_dir():
        return place
    if engine.dialect.name == "sqlite":
        store = Path(str(engine.url.database))
        stem, usual = store.stem, Path(f"{store}-backups")
    else:
        stem = re.sub(r"[^\w-]", "_", engine.url.database or "vgi-solar")
        usual = Path(f"{stem}-backups")
    folder = place or usual
    try:
        folder.mkdir(exist_ok=True)
    except OSError as error:
        raise StoreError(
            f"The folder {folder} cannot be made ({error.strerror}); choose another place."
        ) from None
    name = f"{stem}-{dt.datetime.fromtimestamp(clock.now(), dt.UTC):%Y%m%dT%H%M%SZ}{label}"
    names = (f"{name}{f'-{n}' if n > 1 else ''}.gpkg" for n in itertools.count(1))
    return next(folder / one for one in names if not (folder / one).exists())


def write_file(
    source: sa.Connection,
    name: str,
    format_: str,
    path: Path,
    on_table: Progress = lambda total: None,
    upgraded: bool = False,
) -> None:
    """What `source` sees, in its own format unless `upgraded`."""
    is_current = format_ == formats.CURRENT
    with temporary_store.new_file(path) as temporary:
        if source.dialect.name == "sqlite":
            _copy_pages(source, name, temporary, path)
            if upgraded and not is_current:
                with _writing(temporary, path, is_upgraded=True) as target:
                    formats.make_current(target)
            return
        with _writing(temporary, path, upgraded and not is_current) as target:
            transfer(source, name, target, format_, on_table)
            if upgraded or is_current:
                formats.make_current(target)


def _copy_pages(source: sa.Connection, name: str, temporary: Path, path: Path) -> None:
    """The whole file, with whatever a GIS has saved in it.

    The source's open transaction keeps the steps to one snapshot.
    """
    original = source.connection.driver_connection
    assert isinstance(original, sqlite3.Connection)
    with failures.named(str(path), source.engine), closing(sqlite3.connect(temporary)) as copy:
        copy.execute("PRAGMA journal_mode = OFF")  # a failed copy is thrown away
        original.backup(copy, pages=_STEP_PAGES, progress=lambda *_: None)
        try:
            (verdict,) = copy.execute("PRAGMA quick_check(1)").fetchone()
        except sqlite3.DatabaseError as error:
            verdict = str(error)
    if verdict != "ok":
        raise StoreError(
            f"The store {name} is damaged ({verdict.splitlines()[-1]}), so no copy was kept; "
            "set it aside, and restore an earlier backup with `vgi-solar db copy`."
        )


@contextmanager
def _writing(temporary: Path, path: Path, is_upgraded: bool) -> Iterator[sa.Connection]:
    engine = engines.create_engine(str(temporary), writable=True)
    try:
        with failures.named(str(path), engine):
            # In WAL mode, the one long transaction would need twice the room.
            engines.set_journal(engine, "DELETE")
            with engine.execution_options(writing=True).begin() as connection:
                yield connection
            if is_upgraded:
                engines.compact(engine)
            engines.set_journal(engine, "WAL")
    finally:
        engine.dispose()

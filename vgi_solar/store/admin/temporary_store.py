"""Make a new store file that appears whole or not at all, and never in place of another file."""

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import filelock

from vgi_solar.errors import StoreError

_PREFIX = ".vgi-solar-temporary-"
_FILE, _LOCK = "store", "lock"
# SQLite takes a file named like a database plus one of these for that database's latest changes.
_COMPANIONS = ("-wal", "-shm", "-journal")


@contextmanager
def new_file(path: Path) -> Iterator[Path]:
    """Yields a temporary file to write, which becomes `path` if the block ends well."""
    try:
        _check_free(path)
        _remove_abandoned(path.parent)
        with (
            tempfile.TemporaryDirectory(prefix=_PREFIX, dir=path.parent) as folder,
            filelock.FileLock(Path(folder, _LOCK)),
        ):
            temporary = Path(folder, _FILE)
            yield temporary
            # Closing empties the WAL into the file, but does not tell when the disk was too full.
            if Path(f"{temporary}-wal").exists():
                raise StoreError(f"{path} could not be finished; check that its disk has room.")
            _sync(temporary)
            _publish(temporary, path)
            with suppress(OSError):  # not every system can sync a folder
                _sync(path.parent)
    except OSError as error:
        raise StoreError(
            f"{path} cannot be written ({error.strerror}); choose another place."
        ) from None


def _check_free(path: Path) -> None:
    if os.path.lexists(path):
        raise StoreError(f"{path} exists, and is never overwritten; choose another name.")
    if not path.parent.is_dir():
        raise StoreError(f"The folder of {path} does not exist; create it first.")
    if path.name.endswith(_COMPANIONS):
        raise StoreError(f"SQLite keeps names like {path.name} for itself; end it in .gpkg.")
    for companion in (Path(f"{path}{ending}") for ending in _COMPANIONS):
        if companion.exists():
            raise StoreError(
                f"{companion} is left from another store, and would corrupt a new {path.name}; "
                "move it to wherever that store went."
            )


def _remove_abandoned(folder: Path) -> None:
    """Remove the temporary files of killed processes. A running one holds its lock."""
    for temporary in folder.glob(f"{_PREFIX}*/{_FILE}"):
        with suppress(OSError):  # filelock.Timeout is one
            with filelock.FileLock(temporary.with_name(_LOCK), 0):
                pass
            shutil.rmtree(temporary.parent)


def _sync(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY if path.is_dir() else os.O_RDWR)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def _publish(temporary: Path, path: Path) -> None:
    try:
        os.link(temporary, path)  # unlike a rename, it fails if the name was taken meanwhile
    except OSError:  # that, or a disk with no hard links
        _check_free(path)
        temporary.rename(path)

"""The files in a zip archive."""

import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace

from vgi_solar.errors import InputError
from vgi_solar.files.report import Report
from vgi_solar.files.tables.source import Source

MAGIC = (b"PK\x03\x04", b"PK\x05\x06")
# An archive of archives, such as a year of a service's downloads, and no deeper.
_MOST_LEVELS = 2
_MOST_MEMBERS = 100_000
# Beyond this the members of one archive wait in temporary files, under names of our own.
_IN_MEMORY_BYTES = 32 * 2**20
# Python unpacks the other methods without a bound on memory.
_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
_ENCRYPTED = 0x1


def is_archive(source: Source) -> bool:
    """Whether a file is a zip archive other than an Office document, which is one too."""
    if not any(map(source.starts_with, MAGIC)):
        return False
    with _opened(source) as archive:
        return "[Content_Types].xml" not in archive.namelist()


def members(source: Source, is_wanted: Callable[[str], bool]) -> dict[str, Source | None]:
    """An archive's files by path, in order; None for those that are not wanted.

    The limit on a file's size holds for all the members together, those of inner archives too.
    """
    found: dict[str, Source | None] = {}
    total = 0

    def unpack(packed: Source, prefix: str, level: int) -> None:
        nonlocal total
        if level > _MOST_LEVELS:
            raise packed.report.error("its archives lie too deep in one another; unpack it.")
        with _opened(packed) as archive:
            listed = [one for one in archive.infolist() if not one.is_dir()]
            if len(found) + len(listed) > _MOST_MEMBERS:
                raise source.report.error(f"it has over {_MOST_MEMBERS:,} files; unpack it.")
            # zipfile reads no more of a member than its stated size.
            total += sum(one.file_size for one in listed if is_wanted(one.filename))
            source.check_unpacked_size(total)
            for one in sorted(listed, key=lambda one: one.filename):
                name = prefix + "".join(c if c.isprintable() else "?" for c in one.filename)
                member = replace(source, report=Report(f"{source.report.name}/{name}"))
                if not is_wanted(one.filename):
                    found[name] = None
                    continue
                member = _unpacked(archive, one, member, total <= _IN_MEMORY_BYTES)
                if is_archive(member):
                    unpack(member, f"{name}/", level + 1)
                else:
                    found[name] = member

    unpack(source, "", 1)
    return found


def _unpacked(
    archive: zipfile.ZipFile, entry: zipfile.ZipInfo, member: Source, in_memory: bool
) -> Source:
    if entry.flag_bits & _ENCRYPTED or entry.compress_type not in _METHODS:
        raise member.report.error("it is encrypted, or not packed with deflate; unpack it first.")
    with archive.open(entry) as stream:
        return member.kept(stream, entry.file_size * in_memory)


@contextmanager
def _opened(source: Source) -> Iterator[zipfile.ZipFile]:
    with source.open() as stream:
        try:
            with zipfile.ZipFile(stream) as archive:
                yield archive
        except InputError:
            raise
        except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, ValueError):
            raise source.report.error(
                "this zip archive or workbook is cut short or damaged; copy it again."
            ) from None

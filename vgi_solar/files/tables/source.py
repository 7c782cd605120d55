"""A file's bytes and text: decompressed, within the limits, and decoded."""

import codecs
import gzip
import io
import os
import re
import tempfile
import weakref
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import IO, BinaryIO, TextIO, cast

from vgi_solar.errors import InputError
from vgi_solar.files.options import ReadOptions
from vgi_solar.files.report import Report

FileLike = str | PathLike[str] | bytes | IO[bytes] | IO[str]

_BLOCK_BYTES = 2**20
_KEPT_IN_MEMORY = 32 * 2**20
# Deflate packs a real series up to about 50 times, and a run of one byte 1,000 times.
_MOST_EXPANSION = 250
_HARMLESS_BYTES = 32 * 2**20
_GZIP_MAGIC = b"\x1f\x8b"
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# In text decoded with "surrogateescape". Western words seldom have three accents in a row, or a
# sign such as ƒ or † before a letter, and Windows-1252 leaves five bytes unassigned.
_NOT_WESTERN = re.compile(
    "[\udc80-\udcff]{3}|[\udc82\udc83\udc86-\udc89][A-Za-z]|[\udc81\udc8d\udc8f\udc90\udc9d]"
)
_NOT_UTF8 = re.compile("[\udc80-\udcff]")
_LINE_END = re.compile("[\r\n]")


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252"), error.end


# Per byte, so that it also repairs a UTF-8 file with a stray letter from an older editor.
_WINDOWS_1252_FALLBACK = "vgi_solar.windows-1252"
codecs.register_error(_WINDOWS_1252_FALLBACK, _as_windows_1252)


class _Temporary:
    """Deletes a file when nothing refers to this. It keeps none open, so there may be many."""

    def __init__(self, path: Path) -> None:
        self.path = path
        weakref.finalize(self, path.unlink, missing_ok=True)


@dataclass(frozen=True)
class Source:
    """A file that can be read from its start any number of times."""

    content: Path | bytes
    options: ReadOptions
    report: Report
    # The temporary file at `content`, which is deleted when nothing refers to it.
    temporary: object = None

    @classmethod
    def of(cls, file: "FileLike | Source", options: ReadOptions) -> "Source":
        """A file, or a `Source` afresh, to be read with other options."""
        if isinstance(file, Source):
            return replace(file, options=options, report=Report(file.report.name))
        if not isinstance(file, str | PathLike | bytes):
            if not hasattr(file, "read"):
                raise InputError(
                    f"A file is a path, bytes or an open file, not {type(file).__name__}; "
                    "for a frame, see vgi_solar.to_intervals."
                )
            content = file.read()
            file = content.encode("utf-8-sig") if isinstance(content, str) else content
        if isinstance(file, bytes):
            return cls(file, options, Report("the data"))
        path, report = Path(file), Report(str(file))
        if path.is_dir():
            raise report.error("this is a folder; name the files in it.")
        if not path.exists():
            raise report.error("there is no such file; check the path.")
        source = cls(path, options, report)
        if not path.is_file():
            return source._drained(path)
        source.check_size(path.stat().st_size)
        return source

    def _drained(self, pipe: Path) -> "Source":
        """A pipe can be read only once, so it is kept."""
        try:
            with pipe.open("rb") as stream:
                return self.kept(stream)
        except OSError as error:
            raise self.report.error(
                f"it cannot be read and kept ({error.strerror}); save it as a file first."
            ) from None

    def kept(self, stream: IO[bytes], in_memory: int = _KEPT_IN_MEMORY) -> "Source":
        """With a stream's bytes as the content: in a temporary file, unless they are few."""
        block = stream.read(in_memory + 1)
        if len(block) <= in_memory:
            return replace(self, content=block)
        handle, name = tempfile.mkstemp()
        temporary = _Temporary(Path(name))
        with os.fdopen(handle, "wb") as copy:
            while block:
                self.check_size(copy.tell() + len(block))
                copy.write(block)
                block = stream.read(_BLOCK_BYTES)
        return replace(self, content=temporary.path, temporary=temporary)

    @contextmanager
    def open(self) -> Iterator[BinaryIO]:
        try:
            with ExitStack() as stack:
                content = self.content
                stream: BinaryIO = (
                    content.open("rb") if isinstance(content, Path) else io.BytesIO(content)
                )
                stack.enter_context(stream)
                is_gzip = stream.read(2) == _GZIP_MAGIC
                stream.seek(0)
                if is_gzip:
                    stream = cast(BinaryIO, stack.enter_context(gzip.GzipFile(fileobj=stream)))
                yield stream
        except (EOFError, zlib.error, gzip.BadGzipFile):
            raise self.report.error(
                "the gzip data is cut short or damaged; copy it again."
            ) from None
        except OSError as error:
            raise self.report.error(f"it cannot be read ({error.strerror}).") from None

    @contextmanager
    def as_path(self) -> Iterator[Path]:
        """For a library that opens the file itself: its path, or that of a temporary copy."""
        with self.open() as stream:
            if isinstance(self.content, Path) and not isinstance(stream, gzip.GzipFile):
                copy = None
            else:
                copy = self.kept(stream, in_memory=0)
        yield cast(Path, (copy or self).content)

    @property
    def size(self) -> int:
        """The bytes that the file takes as it is stored."""
        return self.content.stat().st_size if isinstance(self.content, Path) else len(self.content)

    def starts_with(self, magic: bytes) -> bool:
        with self.open() as stream:
            return stream.read(len(magic)) == magic

    def check_size(self, size: int) -> None:
        limit = self.options.limits.file_bytes
        if size > limit:
            raise self.report.error(
                f"it holds more than {limit:,} bytes; split it, or raise limits.file_bytes."
            )

    def check_unpacked_size(self, size: int) -> None:
        """Refuse contents that are over the limit, or far larger than the file that holds them."""
        self.check_size(size)
        if size > max(_HARMLESS_BYTES, _MOST_EXPANSION * self.size):
            raise self.report.error(
                f"its {self.size:,} bytes unpack to {size:,}, which is more than any real series "
                "does; if you trust it, unpack it or save it as CSV first."
            )


@contextmanager
def open_text(source: Source, encoding: str) -> Iterator[TextIO]:
    """The text in an encoding that `scan_text` has approved, with every line end as \\n."""
    with source.open() as stream:
        yield io.TextIOWrapper(stream, encoding, errors=_WINDOWS_1252_FALLBACK)


def scan_text(source: Source, check_lines: bool = True) -> str:
    """Check the whole file against the limits, in flat memory, and settle its encoding."""
    declared = _declared_encoding(source)
    encoding = declared or "utf-8-sig"
    decoder = codecs.getincrementaldecoder(encoding)("strict" if declared else "surrogateescape")
    limits = source.options.limits
    longest = limits.line_bytes if check_lines else limits.file_bytes
    size, line, open_line = 0, 1, 0
    with source.open() as stream:
        try:
            # A block fits the limit, so only a line that spans blocks can be too long.
            while block := stream.read(min(_BLOCK_BYTES, longest)):
                size += len(block)
                source.check_size(size)
                text = decoder.decode(block)
                first_end = _LINE_END.search(text)
                if open_line + (first_end.start() if first_end else len(text)) > longest:
                    raise source.report.error(
                        f"the line is longer than {longest:,} bytes; "
                        "check that this is a table, or raise limits.line_bytes.",
                        line,
                    )
                last_end = max(text.rfind("\n"), text.rfind("\r"))
                open_line = len(text) - last_end - 1 + (0 if first_end else open_line)
                if not text.isascii():
                    _check_code_page(text, line, source.report)
                line += text.count("\n")
            decoder.decode(b"", final=True)
        except UnicodeError:
            raise source.report.error(
                f"the text is not valid {encoding}; name its encoding with --encoding."
            ) from None
    return encoding


def _declared_encoding(source: Source) -> str | None:
    """What the file's first bytes, or failing them the user, say it is. None is UTF-8 or near."""
    with source.open() as stream:
        head = stream.read(1024)
    if head.startswith(codecs.BOM_UTF8):
        return None
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if head.startswith(mark):
            return encoding
    if named := source.options.encoding:
        try:
            "".encode(named)
        except (LookupError, UnicodeError):
            raise source.report.error(f"--encoding '{named}' is unknown; try cp1252.") from None
        return named
    # In UTF-16 with no mark, every other byte of Latin text is zero.
    odd, even = head[1::2].count(0), head[0::2].count(0)
    for zeros, others, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        # Greek or Cyrillic headings leave only the digits, spaces and punctuation to show it.
        if zeros > len(head) / 3 or zeros - others > len(head) / 8:
            return encoding
    return None


def _check_code_page(text: str, first_line: int, report: Report) -> None:
    if not _NOT_UTF8.search(text):
        return
    if foreign := _NOT_WESTERN.search(text):
        raise report.error(
            "this is not text in UTF-8 or Windows-1252; if it is a table, save it as UTF-8 "
            "or name its code page with --encoding (such as cp1251, gbk or cp932).",
            first_line + text.count("\n", 0, foreign.start()),
        )
    report.note("Assumed Windows-1252 for text that is not UTF-8 (--encoding).")

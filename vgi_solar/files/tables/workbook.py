"""Rows of the sheets of an Excel workbook."""

import datetime as dt
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from itertools import islice
from typing import Any

from vgi_solar.errors import InputError
from vgi_solar.files.tables.sheets import HEAD_ROWS, Batch, Row, Sheet, as_text, in_batches
from vgi_solar.files.tables.source import Source

# openpyxl has no exception of its own for a damaged file; XML errors are SyntaxErrors.
_DAMAGE = (zipfile.BadZipFile, zlib.error, KeyError, IndexError, SyntaxError, TypeError, ValueError)


@contextmanager
def workbook_sheets(source: Source) -> Iterator[list[Sheet]]:
    """Sheets are read as their rows are asked for, so use them inside the block."""
    import openpyxl

    source.report.record = "row"
    with source.open() as stream, warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # about styles, which are not read
        with _damage_reported(source):
            source.check_size(sum(part.file_size for part in zipfile.ZipFile(stream).infolist()))
            pages = openpyxl.load_workbook(stream, read_only=True, data_only=True).worksheets
        yield [
            Sheet(
                list(islice(_rows(source, page, 0), HEAD_ROWS)),
                partial(_batches, source, page),
                page.title,
            )
            for page in pages
        ]


@contextmanager
def _damage_reported(source: Source) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except _DAMAGE:
        raise source.report.error(
            "this is a zip archive but no sound .xlsx workbook; unpack it, or save it again."
        ) from None


def _batches(source: Source, page: Any, skip: int) -> Iterator[Batch]:
    return in_batches(_rows(source, page, skip))


def _rows(source: Source, page: Any, skip: int) -> Iterator[Row]:
    # Some programs declare a smaller range than they fill.
    page.reset_dimensions()
    with _damage_reported(source):
        for number, cells in enumerate(page.iter_rows(min_row=skip + 1), skip + 1):
            yield number, [_shown(cell) for cell in cells]


def _shown(cell: Any) -> str:
    """A code keeps the leading zeros that its format shows, and a date gets no time of day."""
    is_midnight = isinstance(cell.value, dt.datetime) and cell.value.time() == dt.time()
    if is_midnight and "h" not in cell.number_format.lower():
        return cell.value.date().isoformat()
    if type(cell.value) is int and set(cell.number_format) == {"0"}:
        return str(cell.value).zfill(len(cell.number_format))
    return as_text(cell.value)

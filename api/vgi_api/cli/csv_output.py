"""Frames as CSV, through Arrow, which writes millions of rows many times faster than pandas."""

import gzip
import io
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from vgi_api.cli.display import say
from vgi_api.output_files import replacing
from vgi_solar.errors import InputError

_BLOCK_ROWS = 50_000
_NOT_CSV = (".gpkg", ".geojson", ".json", ".parquet", ".xlsx", ".html", ".htm")


def check_writable(path: Path | None) -> None:
    """Raise InputError if a CSV file is asked for and cannot be written. Call before slow work."""
    if path is None:
        return
    if path.suffix.lower() in _NOT_CSV or path.is_dir():
        raise InputError(f"{path}: the table is CSV; name a file that ends in .csv or .csv.gz.")
    with replacing(path):
        pass


def write_csv(frame: pd.DataFrame, path: Path | None) -> None:
    """Write a frame to `path`, or to standard output. A file is replaced only by a complete one.

    Numbers keep every digit. A column of times with no zone that all fall at midnight is written as
    dates.
    """
    write_csv_parts([frame], path)


def write_csv_parts(frames: Iterable[pd.DataFrame], path: Path | None) -> None:
    """`write_csv` for a table that comes in parts, all with the same columns."""
    if path is None:
        sys.stdout.writelines(block.decode() for block in _blocks(frames))
        return
    with replacing(path) as temporary:
        is_zipped = path.suffix.lower() == ".gz"
        with (
            gzip.open(temporary, "wb", compresslevel=3)
            if is_zipped
            else temporary.open("wb") as file
        ):
            file.writelines(_blocks(frames))
    say(f"Wrote {path}")


def rounded(table: pd.DataFrame, decimals: int) -> pd.DataFrame:
    """Round the float columns only."""

    return table.round(dict.fromkeys(table.select_dtypes(float), decimals))


def rows_as_csv(rows: pd.DataFrame) -> bytes:
    """The rows as CSV, with no header."""
    table = pa.table({name: _cells(values) for name, values in rows.items()})
    try:
        return _written(table, "none")
    except pa.ArrowInvalid:
        # Arrow quotes every text or none, and one of these holds a comma or a quote.
        return _written(table, "needed")


def _written(table: pa.Table, quoting: str) -> bytes:
    written = io.BytesIO()
    options = pyarrow.csv.WriteOptions(include_header=False, quoting_style=quoting)
    pyarrow.csv.write_csv(table, written, options)
    return written.getvalue()


def _blocks(frames: Iterable[pd.DataFrame]) -> Iterator[bytes]:
    for number, frame in enumerate(frames):
        if number == 0:
            yield f"{','.join(frame.columns)}\n".encode()
        for first in range(0, len(frame), _BLOCK_ROWS):
            yield rows_as_csv(frame.iloc[first : first + _BLOCK_ROWS])


def _cells(values: pd.Series) -> pa.Array:
    if values.dtype.kind != "M":
        return pa.array(values)
    if not values.dt.tz and (values.isna() | (values == values.dt.normalize())).all():
        return pa.array(values).cast(pa.date32())
    encoded = pa.array(values.dt.tz_localize(None).dt.as_unit("s")).dictionary_encode()
    texts = pc.replace_substring(encoded.dictionary.cast(pa.string()), " ", "T")
    zone = "Z" if values.dt.tz else ""
    return pc.binary_join_element_wise(texts, zone, "").take(encoded.indices)

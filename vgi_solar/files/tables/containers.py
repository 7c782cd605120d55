"""Tell what kind of file this is by its first bytes, and open it as sheets."""

from collections.abc import Iterator
from contextlib import contextmanager

from vgi_solar.files.tables import layers, netcdf, parquet, sqlite, zipped
from vgi_solar.files.tables.delimited import text_sheets
from vgi_solar.files.tables.sheets import Sheet
from vgi_solar.files.tables.source import Source
from vgi_solar.files.tables.workbook import workbook_sheets

_KINDS = {
    "zip": zipped.MAGIC,
    "sqlite": (sqlite.MAGIC,),
    "netcdf": netcdf.MAGIC,
    "parquet": (parquet.MAGIC,),
}
# What users may well try, and what to do instead.
_NOT_READ = {
    (b"\xd0\xcf\x11\xe0",): "an old or locked Excel file; save it as .xlsx or CSV",
    (b"7z\xbc\xaf", b"Rar!\x1a", b"\xfd7zXZ", b"BZh91AY", b"\x28\xb5\x2f\xfd"): (
        "an archive other than zip or gzip; unpack it first"
    ),
    (b"%PDF-",): "a PDF document; export the data as CSV",
    (b"GRIB",): "a GRIB file; convert it to NetCDF",
    (b"ARROW1", b"FEA1"): "an Arrow or Feather file; save it as Parquet or CSV",
    (b"WDAT5",): "WeatherLink's own database; export it as text from WeatherLink",
    (b'"TOB1"', b'"TOB2"', b'"TOB3"'): "a Campbell binary table; convert it to TOA5 (CardConvert)",
}


def kind_of(source: Source) -> str:
    """One of zip, sqlite, netcdf, parquet, json, text, or other for a kind that is not read."""
    head = _head(source)
    for kind, magic in _KINDS.items():
        if head.startswith(magic):
            return kind
    if any(map(head.startswith, _NOT_READ)):
        return "other"
    return "json" if layers.is_json(head) else "text"


@contextmanager
def open_sheets(source: Source) -> Iterator[list[Sheet]]:
    """The file's sheets. Some are read as their rows are asked for, so use them in the block."""
    match kind_of(source):
        case "zip" if zipped.is_archive(source):
            raise source.report.error("this is a zip archive; unpack it, and name the file in it.")
        case "zip":
            with workbook_sheets(source) as sheets:
                yield sheets
        case "sqlite" if sqlite.is_geopackage(source):
            yield layers.geopackage_sheets(source)
        case "sqlite":
            with sqlite.sqlite_sheets(source) as sheets:
                yield sheets
        case "netcdf":
            with netcdf.netcdf_sheets(source) as sheets:
                yield sheets
        case "parquet":
            yield parquet.parquet_sheets(source)
        case "json":
            yield layers.json_sheets(source)
        case "other":
            head = _head(source)
            what = next(what for magic, what in _NOT_READ.items() if head.startswith(magic))
            raise source.report.error(f"this is {what}.")
        case _:
            yield text_sheets(source)


def _head(source: Source) -> bytes:
    with source.open() as stream:
        return stream.read(256)

"""The time series of a NetCDF file that follows the CF conventions, as ARM's do."""

import math
import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from vgi_solar.errors import InputError
from vgi_solar.files.tables.sheets import Sheet
from vgi_solar.files.tables.source import Source
from vgi_solar.files.tables.typed import typed_sheet

MAGIC = (b"CDF\1", b"CDF\2", b"CDF\5", b"\x89HDF\r\n\x1a\n")
_POSITION = {
    "latitude": ("lat", "latitude"),
    "longitude": ("lon", "longitude"),
    "elevation": ("alt", "altitude", "elevation"),
}
# The bytes that a row takes once read: a time and a value at least.
_ROW_BYTES = 16
# About the year 2286. Beyond it a time is a fill value that the file has not declared.
_LAST_SECOND = 1e10


@dataclass(frozen=True)
class _Column:
    heading: str
    variable: Any
    # For a time: the Unix time of its 0, and the seconds in its unit.
    clock: tuple[float, float] | None = None
    # For the bounds of a time: which of the two.
    side: int | None = None


@contextmanager
def netcdf_sheets(source: Source) -> Iterator[list[Sheet]]:
    """A sheet for each set of dimensions that includes a time. Use them inside the block."""
    import netCDF4

    source.report.record = "record"
    with source.as_path() as path, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about attributes of variables that are not read
        try:
            with netCDF4.Dataset(path.resolve()) as dataset:
                yield _sheets(dataset, source)
        except InputError:
            raise
        except (OSError, RuntimeError, ValueError, TypeError, LookupError, OverflowError) as error:
            fault = getattr(error, "strerror", None) or error
            raise source.report.error(
                f"this NetCDF file cannot be read ({fault}); copy it again, or save it as CSV."
            ) from None


def _sheets(dataset: Any, source: Source) -> list[Sheet]:
    variables = list(dataset.variables.values())
    for variable in variables:
        cell_bytes = getattr(variable.dtype, "itemsize", _ROW_BYTES)
        source.check_unpacked_size(math.prod(variable.shape) * cell_bytes)
    times = [one for one in variables if one.ndim == 1 and " since " in _said(one, "units")]
    if not times:
        raise source.report.error(
            "no variable of this NetCDF file is a time, with units like 'seconds since "
            "2024-01-01'; add them, or save the series as CSV."
        )
    # ARM's files have `time_offset` too.
    times.sort(key=lambda time: time.name in dataset.dimensions)
    time_of = {time.dimensions[0]: time for time in times}
    bounds = {_said(time, "bounds") for time in times}
    place, about = _place(dataset, source)

    series = [one for one in variables if one not in times and one.name not in bounds]
    sheets = []
    for dimensions in dict.fromkeys(_dimensions(one, place) for one in series):
        if along := next((name for name in dimensions if name in time_of), None):
            own = [one for one in series if _belongs(one, dimensions, place, along)]
            columns = _time_columns(dataset, time_of[along], own) + [
                _Column(_heading(one), one) for one in own
            ]
            shape = {name: len(dataset.dimensions[name]) for name in (along, *dimensions)}
            source.check_unpacked_size(math.prod(shape.values()) * _ROW_BYTES)
            sheets.append(_sheet(columns, shape, place, about))
    return sheets


def _said(variable: Any, attribute: str) -> str:
    return str(getattr(variable, attribute, "")).strip()


def _heading(variable: Any) -> str:
    if _said(variable, "cf_role") == "timeseries_id":
        return "station code"
    details = (_said(variable, name) for name in ("units", "standard_name"))
    return " ".join([variable.name, *(f"[{detail}]" for detail in details if detail)])


def _place(dataset: Any, source: Source) -> tuple[dict[str, int], list[str]]:
    """The index to take on dimensions that select one place, and lines that give its position."""
    place = {name: 0 for name, one in dataset.dimensions.items() if len(one) == 1}
    place = {name: 0 for name in place if "time" not in name.lower()}
    wanted = dict(zip(_POSITION, source.options.site or (), strict=False))
    about = []
    for axis, names in _POSITION.items():
        variable = next((dataset[name] for name in names if name in dataset.variables), None)
        if variable is None or variable.ndim > 1:
            continue
        values = np.ma.filled(np.ma.ravel(variable[...]).astype(float), np.nan)
        if axis == "longitude":
            values = (values + 180) % 360 - 180
        if values.size > 1 and axis in wanted and variable.dimensions == (variable.name,):
            place[variable.name] = int(np.nanargmin(abs(values - wanted[axis])))
            values = values[[place[variable.name]]]
            source.report.note("Took the grid's point nearest to --lat and --lon.")
        if np.unique(values).size == 1:
            about.append(f"{axis}: {values[0]:.5f}")
    return place, about


def _dimensions(variable: Any, place: dict[str, int]) -> tuple[str, ...]:
    """Those along which a variable varies. The last one of characters only spells its text."""
    names = variable.dimensions[:-1] if variable.dtype == "S1" else variable.dimensions
    return tuple(name for name in names if name not in place)


def _belongs(variable: Any, dimensions: tuple[str, ...], place: dict[str, int], along: str) -> bool:
    """Whether a variable has these dimensions, or labels some of them, as a station's name does."""
    own = _dimensions(variable, place)
    return own == dimensions or (bool(own) and along not in own and set(own) < set(dimensions))


def _time_columns(dataset: Any, time: Any, variables: list[Any]) -> list[_Column]:
    import cftime

    calendar = _said(time, "calendar") or "standard"
    if calendar.lower() not in ("standard", "gregorian", "proleptic_gregorian"):
        raise ValueError(f"its calendar is {calendar}, not the real one")
    unit, _, origin = _said(time, "units").partition(" since ")
    # cftime stops at microseconds, and ignores an offset from UTC that has one digit of hours.
    scale, unit = (1e-9, "seconds") if unit == "nanoseconds" else (1, unit)
    origin = re.sub(r" ([-+])(\d)(:\d\d)?$", lambda m: f" {m[1]}0{m[2]}{m[3] or ':00'}", origin)
    dates = cftime.num2date([0, 1000], f"{unit} since {origin}", calendar)
    zero = float(cftime.date2num(dates[0], "seconds since 1970-01-01", calendar))
    clock = zero, (dates[1] - dates[0]).total_seconds() / 1000 * scale

    if (bounds := dataset.variables.get(_said(time, "bounds"))) is not None:
        return [_Column("start", bounds, clock, 0), _Column("end", bounds, clock, 1)]
    fluxes = [one for one in variables if _said(one, "units").startswith("W")]
    if fluxes and all("time: point" in _said(one, "cell_methods") for one in fluxes):
        return [_Column("start", time, clock), _Column("end", time, clock)]
    return [_Column("time", time, clock)]


def _sheet(
    columns: list[_Column], shape: dict[str, int], place: dict[str, int], about: list[str]
) -> Sheet:
    """`shape` has the length of each dimension, that of time first."""
    along, length = next(iter(shape.items()))

    def read(indices: Sequence[int], rows: int) -> Iterator[list[pa.Array]]:
        step = max(rows * length // max(math.prod(shape.values()), 1), 1)
        for first in range(0, length, step):
            at = {**place, along: slice(first, first + step)}
            part = shape | {along: min(step, length - first)}
            yield [_cells(columns[index], at, part) for index in indices]

    return typed_sheet([column.heading for column in columns], read, ", ".join(shape), about)


def _cells(column: _Column, at: dict[str, Any], shape: dict[str, int]) -> pa.Array:
    """A variable's values for a run of times, repeated along the dimensions that it lacks."""
    variable = column.variable
    values = variable[tuple(at.get(name, slice(None)) for name in variable.dimensions)]
    own = [name for name in variable.dimensions if name in shape]
    if column.side is not None:
        values = values[:, column.side]
    values = _plain(values, len(own)).transpose([own.index(name) for name in shape if name in own])
    lengths = [length if name in own else 1 for name, length in shape.items()]
    flat = np.broadcast_to(values.reshape(lengths), list(shape.values())).ravel()
    if column.clock is None:
        return pa.array(flat, from_pandas=True)
    seconds = np.rint(column.clock[0] + flat.astype(float) * column.clock[1])
    is_known = abs(seconds) < _LAST_SECOND
    whole = np.where(is_known, seconds, 0).astype(np.int64)
    return pa.array(whole, pa.timestamp("s", "UTC"), mask=~is_known)


def _plain(values: Any, ndim: int) -> NDArray[Any]:
    """Texts, or numbers with NaN for the missing ones."""
    if values.dtype.kind == "S" and values.ndim > ndim:
        letters = np.ascontiguousarray(np.ma.filled(values, b""))
        return np.char.decode(letters.view(f"S{values.shape[-1]}")[..., 0], errors="replace")
    if values.dtype.kind not in "iuf":
        return np.asarray(values).astype(str)
    # In the machine's byte order, and as narrow as stored, which prints 0.1 as 0.1.
    is_single = values.dtype.kind == "f" and values.dtype.itemsize == 4
    return np.ma.filled(values.astype(np.float32 if is_single else float), np.nan)

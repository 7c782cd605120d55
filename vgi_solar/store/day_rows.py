"""Pack a series into day rows, and unpack it. Pure functions, which a worker process can run.

A day row holds consecutive intervals of one station that start on one UTC day. Each array in it is
a run of decimal integers of one width, such as ``001042137`` for 1, 42 and 137. Plain SQL can pick
one out with ``substr``, and integers convert exactly, which JSON's floats do not in SQLite.

Interval ``i`` starts at ``start + step * offsets[i]`` and lasts ``lengths[i]`` seconds. Without
``offsets`` it starts at ``start + step * i``; without ``lengths`` it is as long as the first.

A value such as ``ghi`` takes one of three forms, with ``k = ghi_codes[i] + ghi_base``:

==========================  =====================================================
No ``ghi_codes``            The column ``ghi`` itself, for every interval
``ghi_scale`` is given      ``k / ghi_scale``; for values with up to nine decimals
No ``ghi_scale``            ``(k >> 9) * 2 ** ((k & 511) - 309)``; for other floats
==========================  =====================================================

A code of zero is a missing value. A row of one interval therefore has plain columns only, which is
what an SQL repair writes; see `day_views`. Released stores hold this layout, so it must not change.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vgi_solar.clock import DAY, Floats, Mask
from vgi_solar.series.timeseries import TimeSeries

# By column, one entry for each day row. Columns that would be all null may be left out.
DayRows = Mapping[str, Sequence[Any]]
Integers = NDArray[np.int64]

# A day of 10-minute readings. SQL loads a whole array to read one value, so finer data is split.
MAX_INTERVALS = 144
EXPONENT_BITS = 9
EXPONENT_BIAS = 309
TIME_COLUMNS = ("start", "end", "n", "step", "offsets", "lengths")

_MANTISSA_BITS = 53
# Nine decimals of a value under a million stay well within a float's 53 bits.
_FINEST_SCALE, _LARGEST_DECIMAL = 10**9, 1e6
# Within what the exponent's bits can hold. A value outside gets a row to itself.
_SMALLEST, _LARGEST = 1e-75, 1e75
_POWERS_OF_TEN = 10 ** np.arange(19)
_FOUR_DIGITS = (np.arange(10_000)[:, None] // _POWERS_OF_TEN[3::-1] % 10 + ord("0")).astype("u1")


def value_columns(name: str) -> tuple[str, str, str, str]:
    """The columns of a day row that hold one value, such as ``ghi``."""
    return name, f"{name}_codes", f"{name}_base", f"{name}_scale"


def pack(series: TimeSeries, labels: Mapping[str, NDArray[Any]] | None = None) -> DayRows:
    """The day rows of a series that is in order and has no repeated interval.

    Each array of `labels` has an entry for each interval, and becomes a plain column: a new row
    starts wherever it changes.
    """
    if not len(series):
        return {}
    labels = {"day": series.start // DAY, **(labels or {})}
    first = _first_intervals(series, list(labels.values()))
    n = np.diff(first, append=len(series))
    rows = {name: label[first].tolist() for name, label in labels.items()}
    rows |= _pack_times(series, first, n)
    for name, values in series.values.items():
        if not np.isnan(values).all():
            columns = _pack_values(np.asarray(values, float), first, n)
            rows |= zip(value_columns(name), columns, strict=True)
    return rows


def unpack(rows: DayRows, names: Sequence[str]) -> TimeSeries:
    """The series that some day rows hold, in their order, with the named values."""
    if not len(rows.get("n", ())):
        return TimeSeries.empty(names)
    first_start, first_end, n, step = (np.array(rows[name], np.int64) for name in TIME_COLUMNS[:4])
    position = np.arange(n.sum()) - np.repeat(n.cumsum() - n, n)
    start = np.repeat(first_start, n) + np.repeat(step, n) * _parse(rows["offsets"], n, position)
    length = _parse(rows["lengths"], n, np.repeat(first_end - first_start, n))
    return TimeSeries(start, start + length, {name: _values(rows, name, n) for name in names})


def _first_intervals(series: TimeSeries, labels: list[NDArray[Any]]) -> Integers:
    """The index of each row's first interval."""
    is_alone = series.end < series.start
    for values in series.values.values():
        size = np.abs(values, dtype=float)
        is_alone |= (size > _LARGEST) | ((size < _SMALLEST) & (size > 0))
    is_first = is_alone.copy()
    is_first[0] = True
    is_first[1:] |= is_alone[:-1]
    for label in labels:
        is_first[1:] |= label[1:] != label[:-1]
    first = np.flatnonzero(is_first)
    n = np.diff(first, append=len(series))
    if n.max() <= MAX_INTERVALS:
        return first
    return np.flatnonzero((np.arange(len(series)) - np.repeat(first, n)) % MAX_INTERVALS == 0)


def _pack_times(series: TimeSeries, first: Integers, n: Integers) -> dict[str, Any]:
    start, length = series.start, series.duration
    since_first = start - np.repeat(start[first], n)
    step = np.maximum(np.gcd.reduceat(since_first, first), 1)
    offsets = since_first // np.repeat(step, n)
    position = np.arange(start.size) - np.repeat(first, n)
    return {
        "start": start[first].tolist(),
        "end": series.end[first].tolist(),
        "n": n.tolist(),
        "last_end": np.maximum.reduceat(series.end, first).tolist(),
        "step": step.tolist(),
        "offsets": _spell(offsets, first, n, np.logical_or.reduceat(offsets != position, first)),
        "lengths": _spell(length, first, n, _varies(length, first)),
    }


def _pack_values(values: Floats, first: Integers, n: Integers) -> list[list[Any]]:
    """The four columns of `value_columns`."""
    is_missing = np.isnan(values)
    n_missing = np.add.reduceat(is_missing, first, dtype=np.int64)
    is_coded = _varies(values, first) & (n_missing < n)  # NaN counts as varying
    known = np.where(is_missing | np.repeat(~is_coded, n), 0, values)

    finest = np.rint(known.clip(-_LARGEST_DECIMAL, _LARGEST_DECIMAL) * _FINEST_SCALE)
    is_decimal = np.logical_and.reduceat(finest / _FINEST_SCALE == known, first)
    finest = (finest * np.repeat(is_decimal, n)).astype(np.int64)
    unit = np.gcd(np.gcd.reduceat(finest, first), _FINEST_SCALE)
    integers = finest // np.repeat(unit, n)
    if not is_decimal.all():
        fraction, exponent = np.frexp(known)
        mantissa = np.ldexp(fraction, _MANTISSA_BITS).astype(np.int64)
        binary = (mantissa << EXPONENT_BITS) + (exponent - _MANTISSA_BITS + EXPONENT_BIAS)
        integers = np.where(np.repeat(is_decimal, n), integers, binary)

    base = np.minimum.reduceat(integers, first) - 1
    codes = np.where(is_missing, 0, integers - np.repeat(base, n))
    return [
        _where(~is_coded & (n_missing == 0), values[first]),
        _spell(codes, first, n, is_coded),
        _where(is_coded, base),
        _where(is_coded & is_decimal, _FINEST_SCALE / unit),
    ]


def _values(rows: DayRows, name: str, n: Integers) -> Floats:
    plain, codes, bases, scales = (rows.get(one, [None] * n.size) for one in value_columns(name))
    values = np.repeat(np.array(plain, float), n)
    if not any(codes):
        return values
    code = _parse(codes, n, np.zeros(values.size, np.int64))
    integers = code + np.repeat([base or 0 for base in bases], n)
    scale = np.repeat(np.array(scales, float), n)
    decoded = integers / scale
    if (is_binary := np.isnan(scale) & (code > 0)).any():
        exponent = (integers & (2**EXPONENT_BITS - 1)).astype(np.int32) - EXPONENT_BIAS
        decoded = np.where(is_binary, np.ldexp(integers >> EXPONENT_BITS, exponent), decoded)
    return np.where(code > 0, decoded, values)


def _varies(values: NDArray[Any], first: Integers) -> Mask:
    return np.asarray(np.minimum.reduceat(values, first) != np.maximum.reduceat(values, first))


def _where(is_given: Mask, values: NDArray[Any]) -> list[Any]:
    return list(np.where(is_given, values.astype(object), np.array(None)))


def _spell(codes: Integers, first: Integers, n: Integers, is_wanted: Mask) -> list[bytes | None]:
    """Each wanted row's codes as digits, all as wide as that row's largest."""
    texts: list[bytes | None] = [None] * n.size
    widths = np.searchsorted(_POWERS_OF_TEN[1:], np.maximum.reduceat(codes, first), "right") + 1
    for width in np.unique(widths[is_wanted]).tolist():
        is_alike = is_wanted & (widths == width)
        text = _digits(codes[np.repeat(is_alike, n)], width)
        ends = (n[is_alike].cumsum() * width).tolist()
        for row, start, end in zip(np.flatnonzero(is_alike).tolist(), [0, *ends], ends):  # noqa: B905
            texts[row] = text[start:end]
    return texts


def _digits(codes: Integers, width: int) -> bytes:
    groups = np.empty((codes.size, -(-width // 4)), np.intp)
    for column in reversed(range(groups.shape[1])):
        higher = codes // 10_000
        groups[:, column], codes = codes - higher * 10_000, higher
    return _FOUR_DIGITS.take(groups, axis=0).reshape(len(groups), -1)[:, -width:].tobytes()


def _parse(texts: Sequence[bytes | None], n: Integers, codes: Integers) -> Integers:
    """Overwrite `codes` for the rows that have digits, and return it."""
    if not any(texts):
        return codes
    widths = np.array([len(text) if text else 0 for text in texts]) // n
    for width in np.unique(widths[widths > 0]).tolist():
        is_alike = widths == width
        text = b"".join([texts[row] or b"" for row in np.flatnonzero(is_alike).tolist()])
        digits = np.frombuffer(text, np.uint8).reshape(-1, width) - ord("0")
        # Column by column, since NumPy multiplies matrices of integers slowly.
        numbers = digits[:, 0].astype(np.int32 if width < 10 else np.int64)
        for column in digits.T[1:]:
            numbers = numbers * 10 + column
        codes[np.repeat(is_alike, n)] = numbers
    return codes

"""Check that files are clean from end to end, and then give their series station by station."""

import tempfile
from collections.abc import Iterator, KeysView, Sequence
from contextlib import contextmanager
from functools import lru_cache
from itertools import pairwise
from pathlib import Path
from typing import IO

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from vgi_solar.clock import Floats, Seconds
from vgi_solar.errors import InputError
from vgi_solar.files.columns import numbers, values
from vgi_solar.files.columns.components import unit_of
from vgi_solar.files.columns.intervals import LASTING_RUN, bounds, intervals_of, parse_step
from vgi_solar.files.columns.stamps import read_stamps
from vgi_solar.files.columns.time_columns import time_columns
from vgi_solar.files.columns.zones import zone_of
from vgi_solar.files.formats import table_series
from vgi_solar.files.formats.plain import stamp_of
from vgi_solar.files.options import ReadOptions
from vgi_solar.files.report import Report
from vgi_solar.files.series import SeriesFile
from vgi_solar.files.streaming.blocks import Block, NotCleanError, blocks_of, head_of, require
from vgi_solar.files.streaming.cells import ValueReader, read_codes, read_times
from vgi_solar.files.streaming.sorting import RowsByStation
from vgi_solar.files.tables.source import Source
from vgi_solar.frames import COMPONENTS
from vgi_solar.series.no_data import HIGHEST_W
from vgi_solar.series.timeseries import TimeSeries

# With less than this on disk, the general reader is as quick.
_SMALLEST_BYTES = 2**20


class StreamedFile:
    """A clean table, whose rows wait in a temporary file. Raises NotCleanError for any other.

    A clean table has a plain header on its first line, ISO 8601 times, decimal points, a unit of
    power, no unreadable row, and each station's rows in time order at a steady step.
    """

    def __init__(self, source: Source, temporary: IO[bytes]) -> None:
        self.report, self._options = source.report, source.options
        header, head = head_of(source)
        self._columns = {role: found[0] for role, found in header.found.items()}
        times = time_columns(head)
        # `time` may be renamed `start` by its heading, or split in two, as in 10:00-11:00.
        require(times.keys() == self._columns.keys() - {"station", *COMPONENTS})
        require(all(name in head.columns for name in COMPONENTS if self._options.column_of(name)))
        require(self._options.decimal != "comma" and not self._options.time_format)
        self._values = {
            name: ValueReader(unit_of(head, name)) for name in COMPONENTS if name in head.columns
        }
        require(not any(reader.unit.is_energy for reader in self._values.values()))
        # The notes of these two come later, once those on the numbers are known.
        head.report = later = Report("")
        self._zones = {
            role: zone_of(head, one, read_stamps(head, one)) for role, one in times.items()
        }
        self._stamp = stamp_of(head, next(iter(times)), True, False) if len(times) == 1 else None
        self._step = parse_step(self._options.step) if self._options.step else None

        self._rows = RowsByStation(temporary, len(self._zones) + len(self._values))
        self._first_lines: dict[str, int] = {}
        self._n_blank = self._n_too_high = self.report.n_rows = 0
        for first_line, block in blocks_of(source, header):
            self._add(block, first_line)
        require(self._first_lines)
        self._steps = {station: self._checked_step(station) for station in self._rows}
        self._write_notes(later.notes)

    @property
    def stations(self) -> KeysView[str]:
        """The codes that have a value; one empty code if the file has no station column."""
        return self._first_lines.keys()

    def span(self, station: str) -> tuple[int, int]:
        """The Unix times at which the station's first and last intervals start."""
        ends = [piece.start[[0, -1]] for piece in self.series(station)]
        return int(ends[0][0]), int(ends[-1][1])

    def outline(self) -> SeriesFile:
        """The file with one row for each station, at its first line, and no times or values."""
        rows = pd.DataFrame({"station": list(self._first_lines)}, list(self._first_lines.values()))
        return SeriesFile(rows if "station" in self._columns else rows[[]], self.report)

    def series(self, station: str) -> Iterator[TimeSeries]:
        """One station's intervals that have a value [W/m²], in order and in pieces."""
        for rows in self._rows.pieces(station):
            start, end = self._intervals(rows, self._steps[station])
            columns = dict(zip(self._values, rows.T[len(self._zones) :].copy(), strict=True))
            has_value = np.asarray(~np.isnan(list(columns.values())).all(axis=0))
            if has_value.any():
                series = TimeSeries(start, end, columns)
                yield series if has_value.all() else series[has_value]

    def _add(self, block: Block, first_line: int) -> None:
        block, lines = _without_blank_lines(block, first_line)
        if not lines.size:
            return
        column = {role: block[at] for role, at in self._columns.items()}
        times = [read_times(column[role], zone) for role, zone in self._zones.items()]
        read = {name: reader.read(column[name]) for name, reader in self._values.items()}
        stations, owner = [""], np.zeros(lines.size, np.int32)
        if "station" in column:
            stations, owner = read_codes(column["station"]), column["station"].indices.to_numpy()
        self._rows.add(stations, owner, np.column_stack([*times, *read.values()]))

        has_value = ~np.isnan(list(read.values())).all(axis=0)
        self.report.n_rows += lines.size
        self._n_blank += int((~has_value).sum())
        self._n_too_high += int((read["ghi"] > HIGHEST_W).sum())
        firsts = pd.Series(owner[has_value], lines[has_value]).drop_duplicates()
        for line, at in firsts.items():
            self._first_lines.setdefault(stations[at], line)

    def _checked_step(self, station: str) -> int:
        """The station's step [s], or 0 where the rows need none."""
        steps, before = set(), np.empty(0, np.int64)
        for rows in self._rows.pieces(station):
            # With the stamps before it, so that a change of step cannot hide between two pieces.
            times = np.r_[before, rows[:, 0].astype(np.int64)]
            before = times[-LASTING_RUN:]
            require((np.diff(times) > 0).all())
            if len(self._zones) == 2:
                require((rows[:, 1] >= rows[:, 0]).all())
                steps.add(0)
            else:
                steps.add(self._steady_step(times))
        require(len(steps) == 1)
        return steps.pop()

    def _steady_step(self, times: Seconds) -> int:
        if self._stamp == "instant":
            return 0
        if self._step:
            # The general reader warns of stamps that are closer than that.
            require(times.size < 3 or np.median(np.diff(times)) >= self._step)
            return self._step
        found = Report("")
        start, end = intervals_of(times, np.zeros(times.size, int), self._stamp, None, found)
        step = int(end[0] - start[0])
        # With fewer such spacings, the general reader would go by the other stations.
        require(step and (np.diff(times) == step).sum() >= 2)
        require(found.notes == _step_notes((step,), self._stamp, None))
        return step

    def _intervals(self, rows: Floats, step: int) -> tuple[Seconds, Seconds]:
        times = rows[:, : len(self._zones)].T.astype(np.int64)
        if len(times) == 2:
            return times[0], times[1]
        stamp = None if self._stamp == "instant" else self._stamp
        return bounds(times[0], np.full(len(rows), step), stamp)

    def _write_notes(self, on_zones: list[str]) -> None:
        """In the general reader's order."""
        report, readers = self.report, self._values.values()
        ambiguous = next(filter(None, (reader.first_ambiguous for reader in readers)), None)
        if ambiguous and not self._options.decimal:
            require(any(reader.shows_point for reader in readers))
            numbers.note_decimal_mark(report, "point", ambiguous)
        report.notes += on_zones
        if len(self._zones) == 1:
            report.notes += _step_notes(tuple(set(self._steps.values())), self._stamp, self._step)
        for name, reader in self._values.items():
            if reader.first_mark:
                values.note_no_data(report, name, reader.n_marks, reader.first_mark)
        table_series.note_blank_rows(report, self._n_blank)
        table_series.note_too_high(report, self._n_too_high)


@contextmanager
def streamed(
    paths: Sequence[Path], options: ReadOptions, is_one_station: bool = False
) -> Iterator[list[StreamedFile]]:
    """The files, if all are large and clean and no two can hold the same interval; else none.

    `is_one_station` says that every row will be taken for one station, whatever its code.
    """
    with tempfile.TemporaryFile(buffering=0) as temporary:
        try:
            require(all(path.is_file() for path in paths))
            require(sum(path.stat().st_size for path in paths) >= _SMALLEST_BYTES)
            files = [StreamedFile(Source.of(path, options), temporary) for path in paths]
            _require_apart(files, is_one_station)
        except (NotCleanError, InputError, pa.ArrowInvalid):
            # The general reader finds the same fault, and names its line.
            files = []
            temporary.truncate(0)
        yield files


def _require_apart(files: Sequence[StreamedFile], is_one_station: bool) -> None:
    """Overlaps need the general reader, and so do codes that may be two names of one station."""
    codes = {code for file in files for code in file.stations}
    folded = {code.casefold() for code in codes}
    require(len(folded) == len(codes) and not (is_one_station and len(codes) > 1))
    require(not any(code.partition(".")[2] in folded for code in folded if "." in code))
    if len(files) == 1:
        return
    # Files with no station column settle their step and decimal mark together.
    require("" not in codes)
    for code in codes:
        spans = sorted(file.span(code) for file in files if code in file.stations)
        require(all(earlier[1] < later[0] for earlier, later in pairwise(spans)))


@lru_cache
def _step_notes(steps: tuple[int, ...], stamp: str | None, given_step: int | None) -> list[str]:
    """What the general reader says of stations with these steady steps."""
    report, stations = Report(""), np.arange(len(steps)).repeat(3)
    intervals_of(np.outer(steps, range(3)).ravel(), stations, stamp, given_step, report)
    return report.notes


def _without_blank_lines(block: Block, first_line: int) -> tuple[Block, NDArray[np.int64]]:
    """Also gives the numbers of the lines that are left."""
    lines = first_line + np.arange(len(block[0]))
    if any(pc.index(column.dictionary, "").as_py() < 0 for column in block):
        return block, lines
    has_text = np.any([pc.binary_length(column.dictionary_decode()) for column in block], axis=0)
    left = [column.filter(has_text).dictionary_decode().dictionary_encode() for column in block]
    return left, lines[has_text]

"""Turn the first refusal of a file into one that lists all that it lacks, with options that work.

Each suggested option is tried, so that the next thing lacking comes to light.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any

from vgi_solar.errors import InputError
from vgi_solar.files.options import ReadOptions
from vgi_solar.files.reader import read_series_files
from vgi_solar.files.report import Remedy, UnclearError
from vgi_solar.files.series import SeriesFile
from vgi_solar.files.tables.source import FileLike, Source
from vgi_solar.files.zone_guess import likeliest_zone

# More than there are options to suggest.
_MOST_TRIES = 10


@dataclass(frozen=True)
class Advice:
    """What is wrong with a file, and the options with which it was then read."""

    fault: str
    # What else it leaves unsaid.
    lacks: Sequence[str]
    columns: Sequence[str]
    # By field of `ReadOptions`; None drops an option.
    options: dict[str, Any]
    # What those options read; nothing if they were not enough.
    series: Sequence[SeriesFile]
    # Whether `tz` is only there to be replaced, for want of a position to guess it by.
    lacks_zone: bool = False

    def message(self, example: str, more: Sequence[str] = ()) -> str:
        """`example` is a command or a call that has the options, and `more` what else it needs."""
        lacks = [*self.lacks, *more]
        text = self.fault + (f" It also needs {'; '.join(lacks)}." if lacks else "")
        if self.columns:
            text += "\nIts columns, with some of their values:\n" + "\n".join(self.columns)
        if not self.series:
            return text
        before, after = ("\n", "\n  ") if self.columns else (" ", " ")
        zone = " (put the clock's own zone in place of UTC)" if self.lacks_zone else ""
        return f"{text}{before}This reads it, if what it adds is right{zone}:{after}{example}"


class RefusedError(InputError):
    """A file was refused. The message has a Python call that works, if one was found."""

    def __init__(self, advice: Advice) -> None:
        given = (f", {name}={value!r}" for name, value in advice.options.items())
        super().__init__(advice.message(f"read_series(...{''.join(given)})"))
        self.advice = advice

    def __reduce__(self) -> tuple[type[InputError], tuple[str]]:
        return InputError, (str(self),)


def read_or_advise(files: Sequence[FileLike], options: ReadOptions) -> list[SeriesFile]:
    """As `read_series_files`, but a file that options would make readable is a `RefusedError`."""
    # A pipe or an open file can be read only once.
    kept = [file if _is_on_disk(file) else Source.of(file, options) for file in files]
    try:
        return read_series_files(kept, options)
    except UnclearError as error:
        if error.remedy is None:
            raise
        fault, remedy = str(error), error.remedy
    raise RefusedError(_advice(kept, options, fault, remedy))


def _is_on_disk(file: FileLike) -> bool:
    return isinstance(file, str | PathLike) and (Path(file).is_file() or Path(file).is_dir())


def _advice(
    files: Sequence[FileLike | Source], options: ReadOptions, fault: str, remedy: Remedy
) -> Advice:
    remedies, changes, series = [remedy], dict[str, Any](), list[SeriesFile]()
    while remedy.options and not series and len(remedies) < _MOST_TRIES:
        changes |= remedy.options
        try:
            series = read_series_files(files, replace(options, **changes))
        except InputError as error:
            further = error.remedy if isinstance(error, UnclearError) else None
            if further is None or further.lack in (one.lack for one in remedies):
                break
            remedies.append(remedy := further)
    site = options.site or (series[0].site if series else None)
    if series and changes.get("tz") and site:
        changes["tz"] = _checked_zone(files, replace(options, **changes), series, site)
    columns = next((one.columns for one in remedies if one.columns), ())
    lacks = [one.lack for one in remedies[1:]]
    return Advice(fault, lacks, columns, changes, series, bool(changes.get("tz") and not site))


def _checked_zone(
    files: Sequence[FileLike | Source],
    options: ReadOptions,
    as_utc: Sequence[SeriesFile],
    site: tuple[float, float],
) -> str:
    """The zone in which the readings follow the sun, if the files can be read in it."""
    zone = likeliest_zone(max(as_utc, key=lambda one: len(one.rows)).rows, *site)
    try:
        read_series_files(files, replace(options, tz=zone))
    except InputError:
        return "UTC"
    return zone

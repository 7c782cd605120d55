"""Formats that are no plain table and have readers of their own, known by how they start."""

import codecs
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from vgi_solar.files.formats import aemet, archives, gter
from vgi_solar.files.overlaps import once_each
from vgi_solar.files.report import JointReport
from vgi_solar.files.series import SeriesFile, aemet_series
from vgi_solar.files.tables.source import Source
from vgi_solar.frames import COMPONENTS

_HEAD_BYTES = 4096
_MARK_BYTES = codecs.BOM_UTF8 + codecs.BOM_UTF16


@dataclass(frozen=True)
class Format:
    name: str
    mark: re.Pattern[str]
    read: Callable[[Source], SeriesFile]
    # The options that the format settles for itself.
    settles: Sequence[str] = ("tz", "unit", "step", "stamp")


_FORMATS = (
    Format("GTER R10", gter.R10_MARK, gter.read_r10, ("tz", "unit", "step")),
    Format("GTER hourly", gter.HOURLY_MARK, gter.read_hourly),
    Format("BSRN", archives.BSRN_MARK, archives.read_bsrn),
    Format("SURFRAD", archives.SURFRAD_MARK, archives.read_surfrad),
    Format("MIDC", archives.MIDC_MARK, archives.read_midc),
)


def read_own_format(source: Source) -> SeriesFile | None:
    """None if the file is in none of them."""
    if aemet.is_ten_minute_file(source):
        return aemet_series(source)
    with source.open() as stream:
        head = stream.read(_HEAD_BYTES).translate(None, b'\0"').lstrip(_MARK_BYTES)
    text = head.replace(b"\r", b"\n").decode("latin-1")
    found = next((one for one in _FORMATS if one.mark.search(text)), None)
    if found is None:
        return None
    series = found.read(source)
    if unused := [f"--{name}" for name in found.settles if getattr(source.options, name)]:
        source.report.note(f"A {found.name} file has its own {', '.join(unused)}.")
    is_blank = series.rows.filter(COMPONENTS).isna().all(axis=1)
    blanks = series.rows.loc[is_blank, ["start", "end"]]
    return replace(series, rows=series.rows[~is_blank], blanks=blanks, own_format=found.name)


def as_one(files: Sequence[SeriesFile]) -> SeriesFile:
    """Files of one format and one site, so that a year of them gets one report."""
    if len(files) == 1:
        return files[0]
    report = JointReport.of([file.report for file in files])
    report.unreadable = np.concatenate([file.report.unreadable for file in files])
    rows, notes = once_each(pd.concat(file.rows for file in files), ["start", "end"])
    report.notes += notes
    return replace(files[0], rows=rows, report=report, blanks=pd.concat(f.blanks for f in files))

"""The files of the research networks BSRN, SURFRAD and MIDC, which pvlib parses."""

import io
import re
import tempfile
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from types import ModuleType

import numpy as np
import pandas as pd

from vgi_solar.clock import MINUTE, to_seconds
from vgi_solar.files.columns.intervals import intervals_of
from vgi_solar.files.formats.format import TextFormat
from vgi_solar.files.report import quoted
from vgi_solar.files.series import SeriesFile
from vgi_solar.files.tables.headings import folded
from vgi_solar.files.tables.source import Source, open_text, scan_text
from vgi_solar.frames import COMPONENTS
from vgi_solar.series.no_data import NO_DATA_AT_OR_BELOW

_BSRN_MARK = re.compile(r"\A\s*\*[CU]0001\s")
_SURFRAD_MARK = re.compile(r"^\s*-?\d+\.\d+\s+-?\d+\.\d+\s+-?\d+ m\s+version\s+\d", re.M)
_MIDC_MARK = re.compile(r"\b(DATE \(MM/DD/YYYY\)|Year *[,;\t] *DOY) *[,;\t] *[A-Z]{1,2}ST\b")

# SURFRAD's flag for a bad value; 2 is only "questionable", and is left to the tests.
_BAD = 1
_MIDC_WORDS = {"ghi": "global", "dni": "direct", "dhi": "diffuse"}
_NOT_BROADBAND = re.compile(
    r"\b(uv\w*|par|photometric|extraterrestrial|tilt\w*|south|north|east|west|stdev|std"
    r"|global normal|axis|\d+ ?nm|ir)\b"
)


def _iotools() -> ModuleType:
    """pvlib's readers. They take a second to import, which other formats should not wait for."""
    return import_module("pvlib.iotools")


def _usual_midc_headings() -> set[str]:
    return {name for site in _iotools().midc.MIDC_VARIABLE_MAP.values() for name in site}


def _read_bsrn(source: Source) -> SeriesFile:
    lines = _text(source).lstrip().splitlines()
    with _parsing(source, "BSRN"):
        data, about = _iotools().read_bsrn(io.StringIO("\n".join(lines).rstrip() + "\n"))
    if data.empty:
        raise source.report.error("it has no record 0100, which holds the irradiance.")
    number = str(about["station identification number"])
    position = about["latitude"], about["longitude"], about["altitude"]
    station = _station("bsrn", number, f"BSRN station {number}", position, 0.001)
    return _series(source, "BSRN", data[COMPONENTS], "start", station)


def _read_surfrad(source: Source) -> SeriesFile:
    with tempfile.TemporaryDirectory() as folder:
        # pvlib's reader takes only a path.
        copy = Path(folder, "surfrad.dat")
        copy.write_text(_text(source).lstrip(), encoding="ascii", errors="replace")
        with _parsing(source, "SURFRAD"):
            data, about = _iotools().read_surfrad(copy)
    values = data[COMPONENTS]
    is_bad = (data[[f"{name}_flag" for name in COMPONENTS]] == _BAD).to_numpy()
    if (is_bad & values.notna().to_numpy()).any():
        source.report.note("Left out the values that SURFRAD flags as bad.")
    # Every station is in the USA, but some headers count west as positive.
    position = about["latitude"], -abs(about["longitude"]), about["elevation"]
    code = folded(about["name"]).replace(" ", "_")
    station = _station("surfrad", code, about["name"], position, 0.01)
    return _series(source, "SURFRAD", values.mask(is_bad), "end", station)


def _read_midc(source: Source) -> SeriesFile:
    text = _text(source)
    mark = _MIDC_MARK.search(text.replace('"', ""))
    skipped = text.replace('"', "").count("\n", 0, mark.start()) if mark else 0
    header, _, body = text.split("\n", skipped)[-1].partition("\n")
    separator = max(",;\t", key=header.count)
    decimal = "," if separator != "," and "," in body else "."
    with _parsing(source, "MIDC"):
        # The server's raw rows can have more cells than there are headings.
        headed = range(pd.read_csv(io.StringIO(header), sep=separator).shape[1])
        whole = io.StringIO(f"{header}\n{body}")
        table = pd.read_csv(whole, sep=separator, dtype="str", usecols=headed, index_col=False)
        table = table.rename(columns=str.strip).dropna(how="all")
        is_raw = "DOY" in table
        # pvlib finds the zone by its column's place.
        first = table.columns.get_loc("Year" if is_raw else "DATE (MM/DD/YYYY)")
        clock = table.iloc[:, first : first + 2 + is_raw].replace(
            r"^ +|([.,]0*)? *$", "", regex=True
        )
        is_row = clock.iloc[:, 0].str.match(r"\d", na=False)
        written = clock[is_row].to_csv(index=is_raw)
        times = _iotools().read_midc(io.StringIO(written), raw_data=is_raw).index
    chosen = _midc_columns(list(table.columns), source)
    values = {
        name: table.loc[is_row, heading].str.replace(decimal, ".")
        for name, heading in chosen.items()
    }
    return _series(source, "MIDC", pd.DataFrame(values).set_axis(times), "end")


def _midc_columns(headings: list[str], source: Source) -> dict[str, str]:
    """A station may have several of each instrument; pvlib knows the best at some stations."""
    chosen = {}
    for name, word in _MIDC_WORDS.items():
        if wanted := source.options.column_of(name):
            found = [heading for heading in headings if folded(heading).startswith(folded(wanted))]
            found.sort(key=len)
        else:
            found = [
                heading
                for heading in headings
                if folded(heading).startswith(word)
                and folded(heading).endswith("w m 2")
                and not _NOT_BROADBAND.search(folded(heading))
            ]
            found.sort(
                key=lambda heading: ("calc" in heading, heading not in _usual_midc_headings())
            )
        flag = "--column" if name == "ghi" else f"--{name}-column"
        if found:
            chosen[name] = found[0]
            source.report.note(f"Read {name} from {quoted(found[0])} ({flag}).")
        elif wanted or name == "ghi":
            raise source.report.error(f"no column holds the {name.upper()}; name one with {flag}.")
    return chosen


def _text(source: Source) -> str:
    with open_text(source, scan_text(source)) as text:
        return unicodedata.normalize("NFKC", text.read()).replace("−", "-")


@contextmanager
def _parsing(source: Source, network: str) -> Iterator[None]:
    try:
        yield
    # pvlib's readers check nothing, so a damaged file fails wherever it happens to.
    except (ValueError, TypeError, LookupError, AttributeError, OverflowError):
        raise source.report.error(
            f"it starts like a {network} file, but is damaged or cut short; download it again."
        ) from None


def _station(
    network: str, code: str, name: str, position: tuple[float, float, float], precision: float
) -> pd.DataFrame:
    lat, lon, elevation = position
    place = {"lat": round(lat, 3), "lon": round(lon, 3), "elevation": float(elevation)}
    names = {"network": network, "code": code, "name": name}
    return pd.DataFrame([names | place | {"position_precision": precision}])


def _series(
    source: Source,
    network: str,
    written: pd.DataFrame,
    stamp: str,
    station: pd.DataFrame | None = None,
) -> SeriesFile:
    report = source.report
    report.record, report.n_rows = "record", len(written)
    values = written.apply(pd.to_numeric, errors="coerce").astype(float)
    is_unreadable = (values.isna() & written.notna()).any(axis=1).to_numpy() | written.index.isna()
    records = np.arange(1, len(values) + 1)
    report.reject(records, is_unreadable, lambda _: "a time or a value is unreadable; correct it")
    report.refuse_if_mostly_unreadable()
    values = values.where(np.isfinite(values) & (values > NO_DATA_AT_OR_BELOW))[~is_unreadable]
    if values.empty:
        raise report.error("there are no rows below the header; download it again.")
    times = to_seconds(values.index)
    report.note(f"Read as a {network} file, whose stamps mark the {stamp} of their intervals.")
    step = MINUTE if np.unique(times).size == 1 else None
    start, end = intervals_of(times, np.zeros(times.size, int), stamp, step, report)
    rows = values.set_axis(records[~is_unreadable]).assign(start=start, end=end).drop_duplicates()
    clashes = rows.duplicated("start", keep=False).to_numpy()
    report.reject(rows.index.to_numpy(), clashes, lambda _: "its time is used twice; keep one")
    site = None if station is None else (station.at[0, "lat"], station.at[0, "lon"])
    if site and not (abs(site[0]) <= 90 and abs(site[1]) <= 180):
        raise report.error("the position in its header is not on Earth; download it again.")
    return SeriesFile(rows[~clashes], report, site=site, stations=station, stamp=stamp)


BSRN = TextFormat("BSRN", _BSRN_MARK, _read_bsrn)
SURFRAD = TextFormat("SURFRAD", _SURFRAD_MARK, _read_surfrad)
MIDC = TextFormat("MIDC", _MIDC_MARK, _read_midc)

"""What the `clearsky` commands read and print."""

import datetime as dt
import io
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from vgi_api.cli import display
from vgi_api.cli.station import loading
from vgi_api.cli.station.loaded import Position, checked_site
from vgi_api.cli.station.options import StationInput
from vgi_api.pages.tables import formatted
from vgi_solar.clearsky import arguments
from vgi_solar.clearsky.compare import ClearSkyComparison
from vgi_solar.clearsky.feeds import FEEDS
from vgi_solar.clearsky.ranking import FORMATS, ranking
from vgi_solar.clock import DAY, Seconds, now
from vgi_solar.errors import InputError
from vgi_solar.files.columns.intervals import parse_step
from vgi_solar.files.formats.atmosphere import read_atmosphere_file, read_opacity_file
from vgi_solar.files.options import ReadOptions
from vgi_solar.settings import load_settings
from vgi_solar.sky.atmosphere import Atmosphere
from vgi_solar.sky.models import MODELS

_DECIMALS = 3


def position(source: StationInput) -> Position:
    if source.station is None:
        return checked_site(source.lat, source.lon, source.elevation)
    return loading.stored_position(source)


def readings_and_position(
    source: StationInput, model: str | None
) -> tuple[pd.DataFrame | None, Position]:
    """A stored station's readings are not fetched for a model that does not learn from them."""
    if source.files or (source.station and (model or "").lower() not in MODELS):
        station = loading.load(source)
        return station.ground, station.site
    return None, position(source)


def atmospheres(files: Sequence[Path] | None, source: StationInput) -> list[pd.DataFrame]:
    read = [read_atmosphere_file(file, _options(source)) for file in files or []]
    display.show_reports([one.report for one in read])
    return [one.rows for one in read]


def opacity(given: str | None, source: StationInput) -> float | pd.DataFrame | None:
    if given is None:
        return None
    try:
        return float(given.replace(",", ".").replace("%", "e-2"))
    except ValueError:
        read = read_opacity_file(given, _options(source))
    display.show_reports([read.report])
    return read.rows


def _options(source: StationInput) -> ReadOptions:
    """Beside a station's own files, --sheet names a sheet of those."""
    return ReadOptions(
        tz=source.tz,
        date_order=source.date_order,
        decimal=None if source.files else source.decimal,
        encoding=source.encoding,
        sheet=None if source.files else source.sheet,
        limits=load_settings().limits,
    )


def times(
    atmosphere: Atmosphere, start: str | None, end: str | None, step: str | None, tz: str | None
) -> Seconds | range:
    if start is not None:
        first = arguments.moment(start, "start", tz)
        last = first + DAY if end is None else arguments.moment(end, "end", tz)
        return arguments.time_range(first, last, step)
    if end is not None or not atmosphere.times.size:
        raise InputError("Say when: add --start, or only an --atmosphere to take the times from.")
    if step is None:
        return atmosphere.times
    return arguments.time_range(atmosphere.times[0], atmosphere.times[-1] + 1, step)


def issue_time(text: str | None, tz: str | None) -> dt.datetime | None:
    if text is None:
        return None
    seconds = now() if text == "now" else arguments.moment(text, "issued", tz)
    return dt.datetime.fromtimestamp(seconds, dt.UTC)


def checked_every(text: str) -> str:
    try:
        parse_step(text)
    except InputError as error:
        raise InputError(str(error).replace("--step", "--every")) from None
    return text


def write_csv(blocks: Iterable[pd.DataFrame], with_flags: bool = False) -> None:
    """Through Arrow, which writes millions of rows many times faster than pandas."""
    options = pyarrow.csv.WriteOptions(include_header=False, quoting_style="none")
    for number, rows in enumerate(blocks):
        rows = rows if with_flags else rows.drop(columns="out_of_range", errors="ignore")
        if not number:
            print(",".join(rows.columns))
        written = io.BytesIO()
        pyarrow.csv.write_csv(
            pa.table({name: _cells(values) for name, values in rows.items()}), written, options
        )
        sys.stdout.write(written.getvalue().decode())


def _cells(values: pd.Series) -> pa.Array:
    if not isinstance(values.dtype, pd.DatetimeTZDtype):
        return pa.array(values.round(_DECIMALS) if values.dtype.kind == "f" else values)
    encoded = pa.array(values.dt.tz_localize(None)).dictionary_encode()
    texts = pc.replace_substring(encoded.dictionary.cast(pa.string()), " ", "T")
    return pc.binary_join_element_wise(texts, "Z", "").take(encoded.indices)


def write_scores(comparison: ClearSkyComparison, format: str) -> None:
    if format == "csv":
        comparison.scores.round(6).to_csv(sys.stdout, index=False, lineterminator="\n")
        return
    print("Model minus measured, in % of the measured mean.")
    if comparison.scores["feed"].nunique() > 1:
        print(f"Ranked with {FEEDS[comparison.feed][1]}; then the nRMSE under the other feeds.")
    for component in comparison.scores["component"].unique():
        table = ranking(comparison, component).astype(object)
        cells = {
            name: [formatted(value, FORMATS.get(name)).replace("−", "-") for value in values]
            for name, values in table.items()
        }
        print(f"\n{component.upper()}\n{pd.DataFrame(cells).to_string(index=False)}")

"""What `diagnose` and `check` print."""

import json
import shutil
import sys
import textwrap
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from vgi_api.cli.display import say
from vgi_api.cli.station.loaded import Checked
from vgi_solar.clock import rfc3339, to_seconds
from vgi_solar.diagnosis.correction import corrected
from vgi_solar.diagnosis.findings import CLEAR_SKY
from vgi_solar.diagnosis.grade import CORRECTABLE, NOT_ASSESSED
from vgi_solar.diagnosis.network import Diagnosis
from vgi_solar.query.encoding import as_geojson, frame_features
from vgi_solar.query.export import export_csv, export_file
from vgi_solar.query.selection import Feature
from vgi_solar.sky.site import site_of
from vgi_solar.store.layers.catalogue import COLLECTIONS, CORRECTED

_FINDINGS = COLLECTIONS["findings"]
_LISTED = 15


def show_networks(result: Diagnosis, is_simulated: bool) -> None:
    for network, stations in result.stations.groupby("network"):
        counts = stations["grade"].value_counts().sort_index()
        tally = ", ".join(f"{count:,} {grade}" for grade, count in counts.items())
        say(f"\n{network}{' (simulated)' if is_simulated else ''}: {tally}")
        found = result.findings[result.findings["network"] == network]
        worst = found.groupby("station")["impact"].sum().sort_values(ascending=False, kind="stable")
        for row in stations.set_index("station").loc[worst.index[:_LISTED]].itertuples():
            say(f"  {row.grade}  {row.code} ({row.name})")
            for finding in found[found["station"] == row.Index].itertuples():
                say(_wrapped(f"{finding.kind}: {finding.message}", "       "))
        if len(worst) > _LISTED:
            say(f"  and {len(worst) - _LISTED:,} more stations; see `vgi-solar export findings`.")
        unassessed = stations[stations["grade"] == NOT_ASSESSED]
        for reason, codes in unassessed.groupby("grade_reason")["code"]:
            more = f" and {len(codes) - _LISTED:,} more" if len(codes) > _LISTED else ""
            say(f"  Not assessed: {', '.join(codes[:_LISTED])}{more}. {reason}")


def offer_correction(checked: Checked) -> None:
    if checked.findings["kind"].isin(CORRECTABLE).any():
        say("--corrected FILE.csv writes the series with its steady faults repaired.")


def write_corrected(path: Path, checked: Checked) -> None:
    rows = corrected(checked.readings, checked.findings, site_of(checked.station))
    export_file(path, CORRECTED, frame_features(CORRECTED, rows, checked.station))
    say(f"Wrote {path}")


def _text(checked: Checked) -> None:
    station, readings = checked.station, checked.readings
    grade = "Not assessed" if station["grade"] == NOT_ASSESSED else f"Grade {station['grade']}"
    print(_wrapped(f"{grade}. {station['grade_reason']}"))
    if len(readings):
        first, last = rfc3339(readings.start[0])[:10], rfc3339(readings.end[-1])[:10]
        heard = station["grade_evidence"]
        compared = f", compared with: {heard}" if pd.notna(heard) else ""
        print(f"{len(readings):,} readings from {first} to {last}{compared}.")
    for finding in checked.findings.itertuples():
        period = f"{finding.start:%Y-%m-%d} to {finding.end:%Y-%m-%d}"
        print(f"\n{finding.kind}, {period}, confidence {finding.confidence:.2f}")
        print(_wrapped(finding.message, "  "))

    kinds = set(checked.findings["kind"])
    if station["from_lux"] is True and kinds & {"gain", "unit"}:
        say("\nThis console derives W/m² from lux; its makers allow it 15 to 25 % of error.")
    if station["grade_evidence"] == CLEAR_SKY:
        say("\nWith estimates for the site (--satellite), smaller faults would show.")


def _csv(checked: Checked) -> None:
    say(f"Grade: {checked.station['grade']}. {checked.station['grade_reason']}")
    export_csv(sys.stdout, _FINDINGS, _features(checked))


def _json(checked: Checked) -> None:
    station = checked.station[["station", "grade", "grade_reason", "grade_evidence", "simulated"]]
    findings = [feature["properties"] for feature in as_geojson(_FINDINGS, _features(checked))]
    document = json.loads(station.to_json()) | {"findings": findings}
    print(json.dumps(document, ensure_ascii=False, indent=2))


WRITERS = {"text": _text, "csv": _csv, "json": _json}


def _features(checked: Checked) -> Iterator[Feature]:
    times = {bound: to_seconds(checked.findings[bound]) for bound in ("start", "end")}
    return frame_features(_FINDINGS, checked.findings.assign(**times), checked.station)


def _wrapped(text: str, indent: str = "") -> str:
    """To the terminal's width. Piped, a finding stays on one line, for grep."""
    if not sys.stdout.isatty():
        return indent + text
    width = min(shutil.get_terminal_size().columns, 100)
    return textwrap.fill(text, width, initial_indent=indent, subsequent_indent=indent)

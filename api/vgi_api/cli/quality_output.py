"""What `qc`, `kdkt` and `convert` print and write."""

import sys
from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from vgi_api.cli.display import say
from vgi_api.cli.station.loaded import Station
from vgi_api.pages.blocks import Block
from vgi_solar.quality import wording
from vgi_solar.quality.control import Quality
from vgi_solar.quality.kdkt import TARGETS, KdKt


def show_quality(quality: Quality) -> None:
    say(f"\n{_as_text(wording.flag_shares(quality))}\n")
    for line in [*wording.rejections(quality), *wording.scores(quality), *quality.notes]:
        say(line)
    if len(failures := wording.failures(quality)):
        say(f"\n{_as_text(failures)}\n")


def values_table(station: Station, quality: Quality) -> pd.DataFrame:
    time = station.times(quality.values).rename("time")
    return pd.concat([time, wording.measured_values(quality), quality.tests], axis=1)


def show_models(fitted: KdKt, as_csv: bool) -> None:
    for note in fitted.notes:
        say(note)
    if as_csv:
        fitted.models.round(6).to_csv(sys.stdout, index=False, lineterminator="\n")
        return
    for target, models in fitted.models.groupby("target"):
        print(f"{TARGETS[target]}, over {models['n'].iloc[0]:,} hours")
        print(_as_text(wording.ranking(models), decimals=4), end="\n\n")
        for model in models[models["is_fitted"]].itertuples():
            print(f"{model.model}: {model.formula}")
        print()


def rounded(table: pd.DataFrame, decimals: int) -> pd.DataFrame:
    return table.round(dict.fromkeys(table.select_dtypes(float), decimals))


def without_unmeasured(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.loc[:, rows.notna().any() | (rows.columns == "ghi")]


def check_page(path: Path | None) -> None:
    if path:
        from vgi_api.pages.document import check_destination

        check_destination(path)


def write_plots(path: Path, topic: str, station: Station, blocks: Iterable[Block]) -> None:
    from vgi_api.pages.document import write_page

    place = f"Latitude {station.lat:g}, longitude {station.lon:g}"
    write_page(
        path, f"{topic}: {station.name}", blocks, subtitle=place, simulated=station.simulated
    )
    say(f"Wrote {path}")


def _as_text(table: pd.DataFrame, decimals: int = 2) -> str:
    """Words to the left and numbers to the right."""
    columns = []
    for name, values in table.items():
        style = {"f": f",.{decimals}f", "i": ","}.get(values.dtype.kind, "")
        cells = [name, *("-" if pd.isna(value) else format(value, style) for value in values)]
        width = max(map(len, cells))
        columns.append([cell.rjust(width) if style else cell.ljust(width) for cell in cells])
    return "\n".join("  ".join(row).rstrip() for row in zip(*columns, strict=True))

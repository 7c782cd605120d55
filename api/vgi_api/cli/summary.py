"""The tables that `validate` and `status` print."""

import sys
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any, TextIO

import pandas as pd
import sqlalchemy as sa
from rich import box
from rich.console import Console
from rich.table import Table

from vgi_api.cli.display import caveats, diagnosis_caveats, say, show_caveats
from vgi_solar.clock import rfc3339
from vgi_solar.store import overview
from vgi_solar.store.layers.catalogue import COLLECTIONS

if TYPE_CHECKING:
    from vgi_solar.validation.pipeline import Results

# Score: its heading and its format.
_SCORES = {
    "n": ("pairs", ",.0f"),
    "mbe": ("MBE W/m²", ".2f"),
    "rmse": ("RMSE W/m²", ".2f"),
    "nmbe": ("nMBE %", ".1f"),
    "nrmse": ("nRMSE %", ".1f"),
    "r": ("r", ".4f"),
}
_STATION_SCORES = ["n", "nmbe", "nrmse", "r"]
_REMOVALS = {
    "removed_night": "at night",
    "removed_no_estimate": "without an estimate",
    "removed_unreliable": "with an unobserved estimate",
    "removed_no_reading": "without readings",
}
_LISTED = 5
_FLAGS = ("running", "overdue", "stale")


def show_validation(result: "Results", state: overview.State) -> None:
    show_caveats(state)
    for network, stations in result.stations.groupby("network"):
        paired = stations[stations["n"] > 0]
        products = " and ".join(paired["product"].unique())
        against = f" with {products}, by {state.alignment}" if products else ""
        simulated = " (simulated)" if state.simulated else ""
        say(
            f"\n{network}{simulated}: {len(paired):,} of {len(stations):,} stations paired{against}"
        )
        if len(paired):
            _show_scores(result.summary.loc[network], paired)
        removed = [
            f"{stations[c].sum():,} {why}" for c, why in _REMOVALS.items() if stations[c].any()
        ]
        if removed:
            say(f"Intervals left out: {', '.join(removed)}.")
        for covered in result.coverage[result.coverage["network"] == network].dropna().itertuples():
            say(
                f"Within {covered.radius_km:g} km of a station: "
                f"{covered.share_percent:.1f} % of {covered.territory}."
            )
        _show_exceptions(stations)
    if result.stations["n"].any():
        say(
            "\nErrors are satellite minus ground. 'valid' drops the outliers, which flatters any "
            "network; an outlier is not proof of a faulty reading."
        )


def _show_scores(samples: pd.DataFrame, stations: pd.DataFrame) -> None:
    rows = [[sample, *_formatted(scores, _SCORES)] for sample, scores in samples.iterrows()]
    _print_table(sys.stderr, ["sample", *(heading for heading, _ in _SCORES.values())], rows)
    worst = stations.sort_values("nrmse", ascending=False).head(_LISTED)
    _print_table(
        sys.stderr,
        [
            "largest errors" if len(stations) > _LISTED else "station",
            "name",
            *(_SCORES[s][0] for s in _STATION_SCORES),
            "valid %",
        ],
        [
            [
                row["code"],
                row["name"][:20],
                *_formatted(row, _STATION_SCORES),
                f"{100 * row['n_valid'] / row['n']:.0f}",
            ]
            for _, row in worst.iterrows()
        ],
        text_columns=2,
    )


def _show_exceptions(stations: pd.DataFrame) -> None:
    for row in stations.dropna(subset="position_issue").itertuples():
        say(f"Doubtful position, left out of areas: {row.code} ({row.name}). {row.position_issue}")
    if stations["position_issue"].str.contains("most of its network").any():
        say('If the network spans countries, set it to "any" under [validation.countries].')
    for reason, codes in stations.groupby("no_pairs_reason")["code"]:
        rest = len(codes) - 4 * _LISTED
        more = f" and {rest:,} more (see no_pairs_reason in `export stations`)" if rest > 0 else ""
        say(f"No pairs at {', '.join(codes[: 4 * _LISTED])}{more}: {reason}")


def show_status(name: str, connection: sa.Connection) -> None:
    state = overview.state_of(connection)
    print(f"Store: {name}")
    if state.validated_at is not None:
        print(f"Validated: {rfc3339(state.validated_at)}, by {state.alignment}")
    if state.diagnosed_at is not None:
        tally = ", ".join(f"{n:,} {grade}" for grade, n in overview.grades(connection).items())
        print(f"Diagnosed: {rfc3339(state.diagnosed_at)}, with the grades {tally}")
    for caveat in [*caveats(state), *diagnosis_caveats(state)]:
        print(caveat)
    _print_table(
        sys.stdout,
        ["network", "stations", "doubtful positions", "pairs"],
        [
            [network, *(f"{n:,}" for n in counts)]
            for network, *counts in overview.networks(connection).to_numpy()
        ],
    )
    series = [
        [
            row.network,
            getattr(row, "product", "ground"),
            f"{row.rows:,}",
            rfc3339(row.start),
            rfc3339(row.end),
        ]
        for collection in ("readings", "estimates")
        for row in overview.holdings(connection, COLLECTIONS[collection]).itertuples()
    ]
    if series:
        _print_table(
            sys.stdout, ["network", "series", "rows", "from", "to"], series, text_columns=2
        )


def show_sources(health: dict[str, dict[str, Any]]) -> None:
    if not health:
        return
    rows = [
        [
            name,
            (source["outcome"] or "never run")
            + "".join(
                f", {flag}"
                for flag in _FLAGS
                if source.get(flag) and source["outcome"] not in (None, flag)
            ),
            *(source[time] or "–" for time in ("last_run", "last_success", "newest_reading")),
        ]
        for name, source in health.items()
    ]
    _print_table(
        sys.stdout, ["source", "outcome", "last run", "last success", "newest reading"], rows, 5
    )
    for name, source in health.items():
        if source["last_error"]:
            print(f"Last error of {name}, at {source['last_error_at']}: {source['last_error']}")


def _formatted(scores: pd.Series, names: Iterable[str]) -> list[str]:
    return ["–" if pd.isna(scores[n]) else format(scores[n], _SCORES[n][1]) for n in names]


def _print_table(
    out: TextIO, headings: Sequence[str], rows: Iterable[Sequence[str]], text_columns: int = 1
) -> None:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 0, 0, 1))
    for index, heading in enumerate(headings):
        table.add_column(heading, justify="left" if index < text_columns else "right")
    for row in rows:
        table.add_row(*row)
    # Wide enough never to cut a figure short; names are text, not markup.
    console = Console(file=out, width=500, markup=False, emoji=False, highlight=False)
    console.print(table, "", sep="")

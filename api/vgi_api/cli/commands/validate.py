"""vgi-solar validate."""

import sys
from collections.abc import Iterable
from typing import TYPE_CHECKING, Annotated

import typer

from vgi_api.cli import display
from vgi_api.cli import options as opt
from vgi_api.cli.display import say
from vgi_api.cli.text_tables import print_table

if TYPE_CHECKING:
    import pandas as pd

    from vgi_solar.jobs.workers import Workers
    from vgi_solar.query.withholding import Withheld
    from vgi_solar.settings import Method
    from vgi_solar.store.database import Store
    from vgi_solar.store.overview import State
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


def validate(
    context: typer.Context,
    alignment: Annotated[
        opt.Alignment,
        typer.Option(help="interval compares like intervals; stamp is the 2011 study's rule."),
    ] = opt.Alignment.interval,
    product: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="A satellite product, or network for each station's estimate from the others. "
            "Default: the satellite that each network has most of, or network if there is none.",
        ),
    ] = None,
    full: Annotated[
        bool, typer.Option("--full", help="Also pair the stations that have not changed.")
    ] = False,
    processes: opt.Processes = None,
    scheduler: opt.Scheduler = None,
    db: opt.Db = None,
) -> None:
    """Compare the readings with the estimates, flag outliers and score the errors."""
    from vgi_scrapers.catalogue import withheld
    from vgi_solar.jobs.workers import Workers
    from vgi_solar.settings import load_settings
    from vgi_solar.store.database import open_store

    settings, workers = load_settings(), Workers(processes, scheduler)
    with open_store(opt.store_location(context, db), "write") as store:
        validate_and_show(
            store, alignment, product, settings.validation, workers, full, withheld(settings)
        )


def validate_and_show(
    store: "Store",
    alignment: str,
    product: str | None,
    method: "Method",
    workers: "Workers",
    is_full: bool,
    withheld: "Withheld",
) -> None:
    """Validate the store and print each network's scores."""
    from vgi_solar.jobs.validations import validate_store
    from vgi_solar.store.overview import state_of

    with display.progress("Validating") as advance:
        result = validate_store(
            store, str(alignment), product, method, advance,
            withheld=withheld, workers=workers, is_full=is_full,
        )  # fmt: skip
    with store.reading() as connection:
        show_validation(result, state_of(connection))


def show_validation(result: "Results", state: "State") -> None:
    from vgi_api.formatting import reference_of

    display.show_caveats(state)
    reference = reference_of(result.stations["product"])
    for network, stations in result.stations.groupby("network"):
        paired = stations[stations["n"] > 0]
        products = " and ".join(paired["product"].unique())
        products = f"the {reference}" if products == "network" else products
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
        _show_left_out(stations)
    if result.stations["n"].any():
        say(
            f"\nErrors are {reference} minus ground. 'valid' drops the outliers, which flatters "
            "any network; an outlier is not proof of a faulty reading."
        )
        for note in result.stations.attrs["notes"]:
            say(note)


def _show_scores(samples: "pd.DataFrame", stations: "pd.DataFrame") -> None:
    rows = [[sample, *_formatted(scores, _SCORES)] for sample, scores in samples.iterrows()]
    print_table(sys.stderr, ["sample", *(heading for heading, _ in _SCORES.values())], rows)
    worst = stations.sort_values("nrmse", ascending=False).head(_LISTED)
    print_table(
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


def _show_left_out(stations: "pd.DataFrame") -> None:
    for row in stations.dropna(subset="position_issue").itertuples():
        say(f"Doubtful position, left out of areas: {row.code} ({row.name}). {row.position_issue}")
    if stations["position_issue"].str.contains("most of its network").any():
        say('If the network spans countries, set it to "any" under [validation.countries].')
    for reason, codes in stations.groupby("no_pairs_reason")["code"]:
        rest = len(codes) - 4 * _LISTED
        more = f" and {rest:,} more (see no_pairs_reason in `export stations`)" if rest > 0 else ""
        say(f"No pairs at {', '.join(codes[: 4 * _LISTED])}{more}: {reason}")


def _formatted(scores: "pd.Series", names: Iterable[str]) -> list[str]:
    import pandas as pd

    return ["–" if pd.isna(scores[n]) else format(scores[n], _SCORES[n][1]) for n in names]

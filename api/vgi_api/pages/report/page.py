"""Read a store and write its report."""

from collections.abc import Callable, Iterator
from pathlib import Path

import sqlalchemy as sa

from vgi_api import source_status
from vgi_api.formatting import counted, day_in_words, listed
from vgi_api.pages.blocks import Block
from vgi_api.pages.document import write_page
from vgi_api.pages.report import comparison
from vgi_api.pages.report.context import Context
from vgi_api.pages.report.network_results import fill_changes, mean_surface
from vgi_api.pages.report.results import Results, monthly_errors, read_results
from vgi_api.pages.report.sections.appendix import appendix
from vgi_api.pages.report.sections.areas import areas, coverage
from vgi_api.pages.report.sections.attention import attention
from vgi_api.pages.report.sections.conclusion import conclusion
from vgi_api.pages.report.sections.data import data
from vgi_api.pages.report.sections.distribution import distribution
from vgi_api.pages.report.sections.hours import hours
from vgi_api.pages.report.sections.outliers import outliers
from vgi_api.pages.report.series import read_series
from vgi_api.translation import t
from vgi_gis.boundaries import CREDIT
from vgi_solar.errors import InputError, StoreError
from vgi_solar.jobs.weekly_ratios import weekly_ratios
from vgi_solar.settings import Method, Settings
from vgi_solar.store.database import Store

_SECTIONS = (
    conclusion,
    attention,
    data,
    outliers,
    distribution,
    areas,
    hours,
    coverage,
    appendix,
)
_METHOD_CREDIT = (
    "The method follows F. V. Gutiérrez Corea's 2011 study of Meteoclimatic and AEMET stations "
    "against HelioClim-3."
)


def write_report(
    path: Path,
    store: Store,
    settings: Settings,
    official: str | None = None,
    month: str | None = None,
    on_step: Callable[[int], None] = lambda total: None,
) -> Context:
    """Write the report to `path`, and return what it was made from.

    `official` names the network to compare with, and `month` (YYYY-MM) that of the hourly curves.
    `on_step` is called with the total number of steps after each of them.
    """
    with store.reading() as connection:
        results = read_results(connection, month)
        if results.stations.empty:
            raise StoreError(
                f"{store.name} has no stations that measure sunlight; "
                "run `vgi-solar import stations` first."
            )
        steps = len(results.networks) + len(_SECTIONS)
        context = _read_context(
            connection, results, settings.validation, official, month, lambda: on_step(steps)
        )
        credited = source_status.credited(connection, settings)

    def blocks() -> Iterator[Block]:
        for section in _SECTIONS:
            yield from section(context)
            on_step(steps)

    terms = [f"{source.credit()}." for source in credited]
    write_page(
        path,
        t("Sunlight at the stations of {networks}", networks=listed(results.networks, 4)),
        blocks(),
        subtitle=_subtitle(context),
        simulated=results.state.simulated,
        credits=[*terms, t(CREDIT), t(_METHOD_CREDIT)],
    )
    return context


def _read_context(
    connection: sa.Connection,
    results: Results,
    method: Method,
    named: str | None,
    month: str | None,
    on_network: Callable[[], None],
) -> Context:
    official = comparison.official_network(results, named)
    months = sorted(set(results.network_errors["month"].dropna()))
    if month is not None and month not in months:
        held = f"they run from {months[0]} to {months[-1]}" if months else "there are none"
        raise InputError(f"No pairs are in the month '{month}' ({held}); correct --month.")

    side_by_side = None
    if official in results.paired and len(results.paired) > 1:
        side_by_side = comparison.side_by_side(
            results.stations, monthly_errors(connection), official, method.coverage_radius_km
        )
    series = {}
    for network in results.networks:
        series[network] = read_series(connection, network, results.members(network))
        on_network()
    return Context(
        results,
        series,
        method,
        official,
        side_by_side,
        month,
        weekly_ratios(connection),
        mean_surface(connection, results.stations, method, month),
        fill_changes(connection, results.stations),
    )


def _subtitle(context: Context) -> str:
    state, text = context.results.state, counted(len(context.results.stations), "station")
    if held := [series for series in context.series.values() if series.usual_step is not None]:
        first, last = min(series.start for series in held), max(series.end for series in held)
        text += t(
            ", from {first} to {last}",
            first=day_in_words(first),
            last=day_in_words(max(last - 1, first)),
        )
    text += "."
    if state.validated_at is not None and context.results.paired:
        text += " " + t(
            "Validated on {validated_at}, aligned by {alignment}.",
            validated_at=day_in_words(state.validated_at),
            alignment=t(state.alignment or ""),
        )
    if state.diagnosed_at is not None:
        text += " " + t(
            "Diagnosed on {diagnosed_at}.", diagnosed_at=day_in_words(state.diagnosed_at)
        )
    return text

"""Keep a withheld source's values, and whatever would reveal them, out of a query's results."""

from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import sqlalchemy as sa

from vgi_solar.store import schema
from vgi_solar.store.layers.catalogue import Collection

Condition = sa.ColumnElement[bool]

# A row has eight scores, which can be solved for as many values when the other side is known.
MIN_PAIRS = 10
# The filled values that are estimated from other stations or from a satellite.
_METHODS_USING_OTHERS = ("network", "from_dhi")
_HEADLINE_SCORES = ("mbe", "rmse", "nmbe", "nrmse", "r")
_WITH_SCORES = (
    schema.station_scores,
    schema.area_scores,
    schema.network_fences,
    schema.network_distributions,
)


@dataclass(frozen=True)
class Withheld:
    """Whose irradiance values may not be shown. Their stations still are, and most scores."""

    networks: frozenset[str] = frozenset()
    products: frozenset[str] = frozenset()


NOTHING_WITHHELD = Withheld()


def shown_rows(collection: Collection, withheld: Withheld) -> list[Condition]:
    """Conditions that leave out the rows of a series that are withheld."""
    rows, conditions = collection.rows, list[Condition]()
    if withheld.networks and rows in (schema.readings, schema.pairs, schema.filled):
        conditions.append(schema.stations.c.network.not_in(withheld.networks))
    if withheld.products and rows is schema.estimates:
        conditions.append(schema.products.c.product.not_in(withheld.products))
    if withheld != NOTHING_WITHHELD and rows is schema.pairs:
        conditions.append(rows.c.station_id.not_in(compared_with(withheld)))
    if withheld != NOTHING_WITHHELD and rows is schema.filled:
        conditions.append(
            rows.c.station_id.not_in(filled_from(withheld))
            | rows.c.ghi_method.not_in(_METHODS_USING_OTHERS)
        )
    return conditions


def filled_from(withheld: Withheld) -> sa.Select[int]:
    """The ids of the stations whose gaps were filled from a withheld source."""
    return _using(schema.fill_sources, withheld)


def _using(table: sa.Table, withheld: Withheld) -> sa.Select[int]:
    sources = table.c
    return sa.select(sources.station_id).where(
        ((sources.kind == "network") & sources.name.in_(withheld.networks))
        | ((sources.kind == "product") & sources.name.in_(withheld.products))
    )


@lru_cache(maxsize=64)
def with_scores_hidden(collection: Collection, withheld: Withheld) -> Collection:
    """The collection with null for each score over fewer than `MIN_PAIRS` withheld pairs.

    Filters and sorting see the nulls too.
    """
    counts = _counts_by_score(collection)
    if withheld == NOTHING_WITHHELD or not counts:
        return collection
    is_withheld = _has_withheld_pairs(collection, withheld)

    def shown(column: Any) -> Any:
        if column.name not in counts:
            return column
        reveals = is_withheld & (counts[column.name] < MIN_PAIRS)
        return sa.type_coerce(sa.case((~reveals, column)), column.type).label(column.name)

    return replace(collection, columns=list(map(shown, collection.columns)))


def _counts_by_score(collection: Collection) -> dict[str, sa.Column[int]]:
    """By a score's name, the column with the number of pairs behind it."""
    rows, results = collection.rows, schema.station_results.c
    if rows is schema.stations:
        ends = ("", "_valid")
        return {f"{name}{end}": results[f"n{end}"] for name in _HEADLINE_SCORES for end in ends}
    if rows in _WITH_SCORES:
        return {column.name: rows.c.n for column in rows.c if isinstance(column.type, sa.Double)}
    return {}


def _has_withheld_pairs(collection: Collection, withheld: Withheld) -> Condition:
    network, compared = collection.field("network").column, compared_with(withheld)
    if collection.shapes is schema.stations:
        return network.in_(withheld.networks) | schema.stations.c.id.in_(compared)
    others = schema.stations.alias()
    their_networks = sa.select(others.c.network).where(others.c.id.in_(compared))
    return network.in_(withheld.networks) | network.in_(their_networks)


def compared_with(withheld: Withheld) -> sa.Select[int]:
    """The ids of the stations whose pairs' estimates come from a withheld source."""
    results = schema.station_results.alias().c
    return sa.select(results.station_id).where(
        results.product.in_(withheld.products)
        | results.station_id.in_(_using(schema.pair_sources, withheld))
    )

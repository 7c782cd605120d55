"""The pygeoapi feature provider over the query layer."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import replace
from typing import Any

from pygeoapi.provider.base import BaseProvider

from vgi_api.server.ogc.schemas import field_schema
from vgi_api.server.site import Site
from vgi_solar.query import selection
from vgi_solar.store.layers.catalogue import COLLECTIONS

_MOST_COUNTED = selection.MOST_COUNTED

_current: ContextVar[tuple[selection.Query, list[selection.Row]]] = ContextVar("current")


@contextmanager
def answering(query: selection.Query) -> Iterator[list[selection.Row]]:
    """Have the provider run this query within the block, and put its rows in the list.

    Both bypass pygeoapi, which would reproject a box by only two of its corners, read a filter as
    ECQL, refuse a CRS that is not listed, and turn the rows into text for the route to parse again.
    """
    token = _current.set((query, []))
    try:
        yield _current.get()[1]
    finally:
        _current.reset(token)


class StoreProvider(BaseProvider):
    """`data` names the collection, and `options["site"]` returns the `Site`."""

    def __init__(self, provider_def: dict[str, Any]) -> None:
        super().__init__(provider_def)
        self.collection = COLLECTIONS[self.data]
        self.site: Site = self.options["site"]()
        self._fields = self.get_fields()

    def get_fields(self) -> dict[str, dict[str, Any]]:
        return {name: field_schema(field) for name, field in self.collection.fields.items()}

    def query(self, limit: int, resulttype: str, **_: Any) -> dict[str, Any]:
        """A page, whose rows go to `answering`. The member `more` says if another follows."""
        query, page = _current.get()
        query = replace(query, limit=limit + 1)
        found: list[selection.Row] = []
        matched = None
        with self.site.store.reading() as connection:
            if resulttype == "hits":
                matched = selection.count(connection, self.collection, query)
            else:
                found = selection.rows_of(connection, self.collection, query)
                if query.after is None and not query.offset and len(found) <= limit:
                    matched = len(found)
                elif query.after is None:
                    matched = selection.count(connection, self.collection, query, _MOST_COUNTED)

        page += found[:limit]
        return {
            "type": "FeatureCollection",
            **({} if matched is None else {"numberMatched": matched}),
            "numberReturned": len(page),
            "features": [],
            "more": len(found) > limit,
        }

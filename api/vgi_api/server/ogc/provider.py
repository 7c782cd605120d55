"""The pygeoapi feature provider over the query layer."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from pygeoapi.provider.base import BaseProvider

from vgi_api.server.ogc.parameters import parse_box, parse_filter, parse_period
from vgi_api.server.ogc.schemas import field_schema
from vgi_api.server.site import Site
from vgi_solar.query import selection
from vgi_solar.query.literals import parse_literal
from vgi_solar.store.layers.catalogue import COLLECTIONS

# pygeoapi would reproject a box by only two of its corners, read a filter as ECQL and refuse a CRS
# that is not listed. Under this prefix such parameters reach the provider untouched.
VERBATIM = "verbatim:"
_MOST_COUNTED = selection.MOST_COUNTED

_page: ContextVar[list[selection.Row]] = ContextVar("page")


@contextmanager
def captured_rows() -> Iterator[list[selection.Row]]:
    """The list that receives the rows of a query made within the block.

    They bypass pygeoapi, which would only turn them into text for the route to parse again.
    """
    token = _page.set([])
    try:
        yield _page.get()
    finally:
        _page.reset(token)


class StoreProvider(BaseProvider):
    """`data` names the collection, and `options["site"]` returns the `Site`."""

    def __init__(self, provider_def: dict[str, Any]) -> None:
        super().__init__(provider_def)
        self.collection = COLLECTIONS[self.data]
        self.site: Site = self.options["site"]()
        self._fields = self.get_fields()

    def get_fields(self) -> dict[str, dict[str, Any]]:
        return {name: field_schema(field) for name, field in self.collection.fields.items()}

    def query(
        self,
        offset: int,
        limit: int,
        resulttype: str,
        datetime_: str | None,
        properties: list[tuple[str, str]],
        sortby: list[dict[str, str]],
        **_: Any,
    ) -> dict[str, Any]:
        """A page, with its rows in `captured_rows`. The member `more` says if another follows."""
        extra = {name.removeprefix(VERBATIM): text for name, text in properties}
        fields = self.collection.fields
        query = selection.Query(
            box=parse_box(extra),
            period=None if datetime_ is None else parse_period(datetime_),
            equals=[(n, parse_literal(fields[n], text)) for n, text in properties if n in fields],
            filter=parse_filter(extra, self.site.settings.limits),
            sort=[(key["property"], key["order"] == "-") for key in sortby],
            withheld=self.site.withheld,
            after=extra.get("after"),
            offset=offset,
            limit=limit + 1,
        )
        found: list[selection.Row] = []
        matched = None
        with self.site.store.reading() as connection:
            if resulttype == "hits":
                matched = selection.count(connection, self.collection, query)
            else:
                found = selection.rows_of(connection, self.collection, query)
                if query.after is None and not offset and len(found) <= limit:
                    matched = len(found)
                elif query.after is None:
                    matched = selection.count(connection, self.collection, query, _MOST_COUNTED)

        page = _page.get()
        page += found[:limit]
        return {
            "type": "FeatureCollection",
            **({} if matched is None else {"numberMatched": matched}),
            "numberReturned": len(page),
            "features": [],
            "more": len(found) > limit,
        }

"""What the parameters of `items` select and show. Downloads take the same ones."""

from vgi_api.server.ogc.parameters import parse_box, parse_filter, parse_period
from vgi_api.server.parameters import LARGEST_COUNT, Parameters
from vgi_api.server.site import Site
from vgi_gis.crs import CRS84
from vgi_solar.query.encoding import View
from vgi_solar.query.filters.tree import GEOMETRY
from vgi_solar.query.literals import parse_literal
from vgi_solar.query.selection import Query
from vgi_solar.store.layers.catalogue import Collection

# Besides one for each field.
SELECTING = [
    "bbox", "bbox-crs", "datetime", "crs", "limit", "offset", "after",
    "sortby", "properties", "skipGeometry", "filter", "filter-lang", "filter-crs",
]  # fmt: skip


def query_of(site: Site, collection: Collection, parameters: Parameters) -> Query:
    """The selection, with no limit unless one is given. Raises InputError for a bad parameter."""
    fields = collection.fields
    keys = parameters["sortby"].split(",") if "sortby" in parameters else []
    return Query(
        box=parse_box(parameters),
        period=parse_period(parameters["datetime"]) if "datetime" in parameters else None,
        equals=[
            (n, parse_literal(fields[n], text)) for n, text in parameters.items() if n in fields
        ],
        filter=parse_filter(parameters, site.settings.limits),
        sort=[(collection.field(key[key[0] in "+-" :]).name, key[0] == "-") for key in keys],
        withheld=site.withheld,
        after=parameters.get("after"),
        offset=parameters.whole_number("offset", 0),
        limit=parameters.page_size("limit", LARGEST_COUNT) if "limit" in parameters else None,
    )


def view_of(collection: Collection, parameters: Parameters) -> View:
    """`properties` may list the geometry, though only `skipGeometry` leaves it out."""
    listed = (
        parameters["properties"].split(",") if "properties" in parameters else collection.fields
    )
    names = dict.fromkeys(str(collection.field(name).name) for name in listed if name != GEOMETRY)
    has_geometry = parameters.get("skipGeometry") != "true"
    return View(collection, tuple(names), has_geometry, parameters.get("crs", CRS84))

"""What the capabilities of every WFS version describe."""

from dataclasses import dataclass
from typing import NamedTuple

from vgi_api.server.about import About, about
from vgi_api.server.replies import labelled
from vgi_api.server.site import Site
from vgi_api.server.wfs.names import type_name
from vgi_api.server.wfs.versions import V200
from vgi_gis.crs import urn_of
from vgi_solar.store import overview
from vgi_solar.store.layers.catalogue import COLLECTIONS


class FeatureType(NamedTuple):
    name: str
    title: str
    abstract: str
    has_geometry: bool
    # West, south, east and north; None while there are no shapes.
    bounds: list[float] | None


@dataclass(frozen=True)
class Contents:
    about: About
    feature_types: list[FeatureType]
    # As URNs, without the default.
    other_crs: list[str]


def contents_of(site: Site) -> Contents:
    with site.store.reading() as connection:
        service = about(site, connection)
        feature_types = [
            FeatureType(
                type_name(one),
                *labelled(one.title, one.description, service.is_simulated),
                one.geometry_type is not None,
                overview.spatial_extent(connection, one),
            )
            for one in COLLECTIONS.values()
        ]
    others = [urn for urn in map(urn_of, site.listed_crs) if urn != V200.default_srs]
    return Contents(service, feature_types, others)

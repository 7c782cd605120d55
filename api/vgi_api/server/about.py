"""What the OGC services say of themselves: title, abstract and terms of use."""

from dataclasses import dataclass

import sqlalchemy as sa

from vgi_api import source_status
from vgi_api.server.replies import labelled, xml_safe
from vgi_api.server.site import Site
from vgi_gis.boundaries import CREDIT
from vgi_solar.store import overview

KEYWORDS = ("solar", "irradiance", "validation")


@dataclass(frozen=True)
class About:
    """Every text is fit for XML."""

    title: str
    abstract: str
    # The operator's licence, then each source's credit. One text, since clients show only one.
    terms: str
    is_simulated: bool


def about(site: Site, connection: sa.Connection) -> About:
    """The description of the service, from its settings and the sources in the store."""
    server = site.settings.server
    is_simulated = overview.state_of(connection).simulated
    title, abstract = labelled(server.title, f"{server.abstract} {CREDIT}", is_simulated)
    licence = " ".join(filter(None, [server.licence, server.licence_url]))
    credits = [
        source.credit(source_status.is_withheld(source, site.withheld))
        for source in source_status.credited(connection, site.settings)
    ]
    terms = ". ".join(filter(None, [licence, *credits]))
    return About(xml_safe(title), xml_safe(abstract), xml_safe(terms), is_simulated)

"""The sources that exist, with their terms of use and their usual cadence.

This is kept apart from the code in `sources`, so that `status` and the server can describe a
source without loading its parsers and clients.
"""

import re
from dataclasses import dataclass, replace
from typing import Any, Literal

from vgi_solar.errors import InputError
from vgi_solar.frames import network_name
from vgi_solar.query.withholding import Withheld
from vgi_solar.settings import Settings

# The nightly validation is locked and logged like a source, under this name.
VALIDATION = "validate"
# Further feature services, each with a settings table of its own.
_ANOTHER_WFS = re.compile(r"wfs-[a-z0-9_-]+")


@dataclass(frozen=True, kw_only=True)
class SourceInfo:
    """What is known of a source without running it."""

    name: str
    # The network that its readings belong to, or the product that its estimates belong to.
    network: str | None = None
    product: str | None = None
    licence: str
    licence_url: str
    attribution: str
    # Whether the licence limits publishing its values.
    is_restricted: bool = False
    # What its parser was checked against. None has been run against the live service.
    evidence: Literal["recorded reply", "re-saved reply", "description"]
    # The defaults of the settings of the same names.
    every_minutes: float
    # A whole day, so that stations that send nothing at night do not make a source stale.
    stale_after_hours: float = 24

    def credit(self, is_withheld: bool = False) -> str:
        """The attribution and the licence, as one phrase with no full stop."""
        return f"{self.attribution} ({self.licence}{'; values withheld' if is_withheld else ''})"


_METEOCLIMATIC = SourceInfo(
    name="meteoclimatic",
    network="meteoclimatic",
    licence="CC BY-NC-ND 3.0; no commercial use, and no publishing of adapted data",
    licence_url="https://creativecommons.org/licenses/by-nc-nd/3.0/",
    attribution="Meteoclimatic and its volunteers",
    is_restricted=True,
    evidence="description",
    # Often enough to see every upload of a station that sends every 15 minutes.
    every_minutes=10,
)
_AEMET = SourceInfo(
    name="aemet",
    network="aemet",
    licence="AEMET's legal notice; reuse with attribution",
    licence_url="https://www.aemet.es/es/nota_legal",
    attribution="© AEMET, Agencia Estatal de Meteorología",
    evidence="re-saved reply",
    # The day's file is replaced at an unknown hour, and there is no archive.
    every_minutes=180,
    # Yesterday's last hour is up to two days old before the file is replaced.
    stale_after_hours=72,
)
CATALOGUE = {
    source.name: source
    for source in (
        _METEOCLIMATIC,
        replace(
            _METEOCLIMATIC,
            name="meteoclimatic-api",
            every_minutes=5,
        ),
        _AEMET,
        replace(
            _AEMET,
            name="aemet-ftp",
            evidence="description",
            every_minutes=10,
            # The archive is closed, so it never has new readings.
            stale_after_hours=0,
        ),
        SourceInfo(
            name="meteogalicia",
            network="meteogalicia",
            licence="CC BY-SA 4.0",
            licence_url="https://creativecommons.org/licenses/by-sa/4.0/",
            attribution="MeteoGalicia, Xunta de Galicia",
            evidence="recorded reply",
            # Each record is served for ten minutes, and arrives five to nine minutes late.
            every_minutes=5,
        ),
        SourceInfo(
            name="meteocat",
            network="meteocat",
            licence=(
                "Meteocat's legal notice; reuse with attribution and the date of the last update, "
                "and no altering of the content"
            ),
            licence_url="https://www.meteo.cat/wpweb/avis-legal/",
            attribution="Servei Meteorològic de Catalunya",
            evidence="recorded reply",
            every_minutes=60,
        ),
        SourceInfo(
            name="dwd",
            network="dwd",
            licence="CC BY 4.0",
            licence_url="https://creativecommons.org/licenses/by/4.0/",
            attribution="Quelle: Deutscher Wetterdienst",
            evidence="recorded reply",
            # A request a station, and nothing is lost by waiting.
            every_minutes=60,
        ),
        SourceInfo(
            name="geosphere",
            network="geosphere",
            licence="CC BY 4.0",
            licence_url="https://creativecommons.org/licenses/by/4.0/",
            attribution="GeoSphere Austria",
            evidence="recorded reply",
            every_minutes=30,
        ),
        SourceInfo(
            name="meteoswiss",
            network="meteoswiss",
            licence="CC BY 4.0",
            licence_url="https://creativecommons.org/licenses/by/4.0/",
            attribution="Source: MeteoSwiss",
            evidence="recorded reply",
            every_minutes=60,
        ),
        SourceInfo(
            name="wunderground",
            network="wunderground",
            licence="The terms of the operator's API key",
            licence_url="https://www.wunderground.com",
            attribution="Weather Underground and its station owners",
            evidence="recorded reply",
            every_minutes=10,
        ),
        SourceInfo(
            name="weatherlink",
            network="weatherlink",
            licence="The terms of the operator's WeatherLink account",
            licence_url="https://www.weatherlink.com",
            attribution="Davis Instruments' WeatherLink and its station owners",
            evidence="recorded reply",
            every_minutes=10,
        ),
        SourceInfo(
            name="cwop",
            network="cwop",
            licence="Broadcast openly by volunteers; no licence is stated",
            licence_url="http://www.wxqa.com",
            attribution="Citizen Weather Observer Program volunteers",
            evidence="recorded reply",
            every_minutes=5,
        ),
        SourceInfo(
            name="ria",
            network="ria",
            licence="The terms of the Junta de Andalucía",
            licence_url="https://www.juntadeandalucia.es/agriculturaypesca/ifapa/riaweb/web/",
            attribution="Red de Información Agroclimática de Andalucía, IFAPA",
            evidence="description",
            every_minutes=720,
            # A day's total comes a day or two later, and a weekend can add to that.
            stale_after_hours=120,
        ),
        SourceInfo(
            name="wfs",
            network="wfs",
            licence="The terms of the service's publisher",
            licence_url="",
            attribution="The service's publisher",
            evidence="description",
            every_minutes=15,
            # Allows for a service that is loaded once a day with the day before.
            stale_after_hours=72,
        ),
        SourceInfo(
            name="open-meteo",
            product="open-meteo",
            licence="CC BY 4.0; the free service is for non-commercial use only",
            licence_url="https://open-meteo.com/en/terms",
            attribution="Open-Meteo.com, from EUMETSAT (LSA SAF, CM SAF), DWD and JMA/JAXA data",
            evidence="recorded reply",
            # A run with nothing to fetch makes no request, and new stations should not wait long.
            every_minutes=60,
            # Estimates are fetched for past readings, so their age says nothing.
            stale_after_hours=0,
        ),
        SourceInfo(
            name="nasa-power",
            product="nasa-power",
            licence="CC BY 4.0",
            licence_url="https://power.larc.nasa.gov/docs/referencing/",
            attribution="The POWER project of NASA's Langley Research Center",
            evidence="description",
            every_minutes=720,
            stale_after_hours=0,
        ),
        SourceInfo(
            name="cams",
            product="cams",
            licence="Copernicus licence; free use with attribution",
            licence_url="https://www.soda-pro.com/web-services/radiation/cams-radiation-service",
            attribution="Generated using Copernicus Atmosphere Monitoring Service information",
            evidence="recorded reply",
            every_minutes=360,
            stale_after_hours=0,
        ),
        SourceInfo(
            name="helioclim",
            product="helioclim",
            licence="Paid subscription; republishing is restricted",
            licence_url="https://www.soda-pro.com",
            attribution="HelioClim-3, MINES ParisTech / Armines / Transvalor",
            is_restricted=True,
            evidence="re-saved reply",
            every_minutes=360,
            stale_after_hours=0,
        ),
    )
}
SATELLITES = tuple(name for name, source in CATALOGUE.items() if source.product)


def source_info(name: str, settings: Settings) -> SourceInfo:
    """The source of this name. A feature service takes its network and terms from `settings`."""
    if name == "wfs" or _ANOTHER_WFS.fullmatch(name):
        table = settings.sources.get(name, {})
        terms: dict[str, Any] = {
            key: str(table[key])
            for key in ("licence", "licence_url", "attribution")
            if key in table
        }
        network = network_name(str(table.get("network", name)))
        return replace(CATALOGUE["wfs"], name=name, network=network, **terms)
    if name not in CATALOGUE:
        raise InputError(f"There is no source '{name}'; use {', '.join(CATALOGUE)}.")
    return CATALOGUE[name]


def withheld(settings: Settings) -> Withheld:
    """The networks and products that `server.withhold` hides, whether harvested or imported."""
    sources = [source_info(name, settings) for name in settings.server.withhold]
    return Withheld(
        frozenset(source.network for source in sources if source.network),
        frozenset(source.product for source in sources if source.product),
    )

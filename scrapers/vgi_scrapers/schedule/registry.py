"""The sources' code by name, and the sources that the operator has configured."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import get_args

from pydantic import SecretStr

from vgi_scrapers.catalogue import source_info
from vgi_scrapers.run.source import Source
from vgi_scrapers.settings import SourceSettings
from vgi_scrapers.sources import (
    aemet,
    aemet_ftp,
    cams,
    cwop,
    dwd,
    geosphere,
    helioclim,
    meteocat,
    meteoclimatic,
    meteoclimatic_api,
    meteogalicia,
    meteoswiss,
    nasa_power,
    open_meteo,
    ria,
    weatherlink,
    wfs,
    wunderground,
)
from vgi_solar.errors import InputError
from vgi_solar.settings import SETTINGS_FILE, Settings

SOURCES = {
    module.SOURCE.name: module.SOURCE
    for module in (
        meteoclimatic, meteoclimatic_api, aemet, aemet_ftp, meteogalicia, meteocat, dwd, geosphere,
        meteoswiss, wunderground, weatherlink, cwop, ria, wfs, open_meteo, nasa_power, cams,
        helioclim,
    )
}  # fmt: skip


@dataclass(frozen=True)
class Configured:
    source: Source
    settings: SourceSettings


def configured(settings: Settings, names: Sequence[str] = ()) -> list[Configured]:
    """The named sources, or all that have a table in the settings. No other is ever contacted."""
    if not names and not settings.sources:
        raise InputError(
            "No source is configured; run `vgi-solar init`, or add a table such as "
            f"[sources.meteocat] to {SETTINGS_FILE}."
        )
    for name in names:
        if source_info(name, settings).name not in settings.sources:
            raise InputError(
                f"The source '{name}' is not configured; add [sources.{name}] to {SETTINGS_FILE}."
            )
    return [configure(name, settings) for name in dict.fromkeys(names or settings.sources)]


def configure(name: str, settings: Settings) -> Configured:
    """A source with its table's settings, or the defaults, and any keys in the environment."""
    info = source_info(name, settings)
    # The names that are valid and have no module are those of further feature services.
    source = replace(SOURCES.get(name, wfs.SOURCE), **vars(info))
    values, origin = dict(settings.sources.get(name, {})), f"{SETTINGS_FILE}, [sources.{name}]"
    for key, field in source.settings.model_fields.items():
        if SecretStr not in (field.annotation, *get_args(field.annotation)):
            continue
        variable = f"VGI_SOLAR_{name}_{key}".upper().replace("-", "_")
        secret = str(os.environ.get(variable) or values.pop(key, "")).strip()
        if not (secret.isascii() and secret.isprintable()):
            raise InputError(
                f"{origin}: '{key}' has a character that no request can carry; copy it again."
            )
        if secret:
            values[key] = secret
        elif field.is_required():
            raise InputError(f"{origin}: '{key}' is missing; add it, or set {variable}.")
    return Configured(source, source.settings.checked(values, origin))

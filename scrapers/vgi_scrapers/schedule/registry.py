"""The sources that exist, and those that the operator has configured."""

import os
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, get_args

from pydantic import SecretStr

from vgi_scrapers.contract import Source, SourceSettings
from vgi_scrapers.sources import (
    aemet,
    aemet_ftp,
    cams,
    cwop,
    helioclim,
    meteocat,
    meteoclimatic,
    meteoclimatic_api,
    meteogalicia,
    ria,
    weatherlink,
    wfs,
    wunderground,
)
from vgi_solar.errors import InputError
from vgi_solar.frames import network_name
from vgi_solar.settings import SETTINGS_FILE, Settings

SOURCES = {
    module.SOURCE.name: module.SOURCE
    for module in (
        meteoclimatic, meteoclimatic_api, aemet, aemet_ftp, meteogalicia, meteocat, wunderground,
        weatherlink, cwop, ria, wfs, cams, helioclim,
    )
}  # fmt: skip

# Further feature services, each with a table of its own.
_ANOTHER_WFS = re.compile(r"wfs-[a-z0-9_-]+")


@dataclass(frozen=True)
class Configured:
    source: Source
    settings: SourceSettings


def source_named(name: str, settings: Settings) -> Source:
    """The source as the settings describe it. Needs none of its keys."""
    if name == "wfs" or _ANOTHER_WFS.fullmatch(name):
        table = settings.sources.get(name, {})
        terms: dict[str, Any] = {
            key: str(table[key])
            for key in ("licence", "licence_url", "attribution")
            if key in table
        }
        return replace(
            wfs.SOURCE, name=name, network=network_name(str(table.get("network", name))), **terms
        )
    if name not in SOURCES:
        raise InputError(f"There is no source '{name}'; use {', '.join(SOURCES)}.")
    return SOURCES[name]


def configured(settings: Settings, names: Sequence[str] = ()) -> list[Configured]:
    """The named sources, or all that have a table in the settings. No other is ever contacted."""
    if not names and not settings.sources:
        raise InputError(
            f"No source is configured; add a table such as [sources.meteocat] to {SETTINGS_FILE}."
        )
    return [_configure(name, settings) for name in dict.fromkeys(names or settings.sources)]


def _configure(name: str, settings: Settings) -> Configured:
    source = source_named(name, settings)
    if name not in settings.sources:
        raise InputError(
            f"The source '{name}' is not configured; add [sources.{name}] to {SETTINGS_FILE}."
        )
    values, origin = dict(settings.sources[name]), f"{SETTINGS_FILE}, [sources.{name}]"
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

"""vgi-solar init."""

from typing import TYPE_CHECKING, Annotated

import typer

from vgi_api.cli.display import say
from vgi_solar.errors import InputError

if TYPE_CHECKING:
    from vgi_scrapers.settings import Box


def init(
    region: Annotated[
        str | None,
        typer.Argument(metavar="REGION", help="Such as austria. Leave it out to see them all."),
    ] = None,
    bbox: Annotated[
        str | None,
        typer.Option(metavar="W,S,E,N", help="Only the stations in this box, in degrees."),
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Replace an existing file.")] = False,
) -> None:
    """Write a vgi-solar.toml that harvests a region's stations and a satellite, with no key."""
    from vgi_scrapers.schedule.regions import REGIONS, settings_text
    from vgi_solar.settings import SETTINGS_FILE

    name = (region or "").lower()
    if name not in REGIONS:
        fault = f"There is no region '{region}'; use" if region else "Name a region:"
        raise InputError(f"{fault} {', '.join(REGIONS)}.")
    text = settings_text(name, _box(bbox) if bbox else None)
    try:
        with SETTINGS_FILE.open("w" if force else "x", encoding="utf-8") as file:
            file.write(text)
    except FileExistsError:
        raise InputError(
            f"{SETTINGS_FILE} exists; edit it, use another folder, or replace it with --force."
        ) from None
    except OSError as error:
        raise InputError(f"{SETTINGS_FILE} cannot be written ({error.strerror}).") from None
    say(f"Wrote {SETTINGS_FILE}, with {', '.join(REGIONS[name])} and the satellite open-meteo.")
    say("Open-Meteo's free service is for non-commercial use only; the file names another.")
    say("Next: vgi-solar harvest --once")


def _box(text: str) -> "Box | None":
    from vgi_scrapers.settings import SelectionSettings

    corners = text.split(",")
    if len(corners) != 4:
        raise InputError("--bbox takes four numbers, as west,south,east,north.")
    values = {"base_url": "", "every_minutes": 1, "bbox": corners}
    return SelectionSettings.checked(values, "--bbox").bbox

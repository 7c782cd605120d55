"""Write the optional page of plots of a one-station command."""

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from vgi_api.cli.display import say

if TYPE_CHECKING:
    from vgi_api.cli.station.loaded import Station
    from vgi_api.pages.blocks import Block


def check_page(path: Path | None) -> None:
    """Raise InputError if a page is asked for and cannot be written. Call before slow work."""

    if path:
        from vgi_api.pages.document import check_destination

        check_destination(path)


def write_plots(path: Path, topic: str, station: "Station", blocks: "Iterable[Block]") -> None:
    """Write the blocks under a title made of the topic and the station's name."""

    from vgi_api.pages.document import write_page

    place = f"Latitude {station.lat:g}, longitude {station.lon:g}"
    write_page(
        path, f"{topic}: {station.name}", blocks, subtitle=place, simulated=station.simulated
    )
    say(f"Wrote {path}")

"""--satellite with the name of a source in place of a file."""

from pathlib import Path

import pandas as pd

from vgi_api.cli.display import say
from vgi_api.cli.station.loaded import Position
from vgi_scrapers.catalogue import SATELLITES
from vgi_solar.clock import dated
from vgi_solar.errors import InputError


def names_a_source(path: Path) -> bool:
    """Whether it is a satellite source's name. A file of that name comes first."""
    if path.exists() or path.suffix or len(path.parts) > 1:
        return False
    if path.name not in SATELLITES:
        raise InputError(
            f"--satellite {path} is no file and no source; the sources are {', '.join(SATELLITES)}."
        )
    return True


def fetched(name: str, site: Position, readings: pd.DataFrame) -> pd.DataFrame:
    """The source's estimates for the period of readings whose times are Unix seconds."""
    from vgi_scrapers.on_demand import fetch_estimates

    start, end = readings["start"].to_numpy(), readings["end"].to_numpy()
    return dated(fetch_estimates(name, *site[:2], start, end, say))

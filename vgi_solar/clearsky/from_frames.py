"""The clear-sky engine on pandas frames."""

from collections.abc import Sequence

import pandas as pd

from vgi_solar.clearsky import arguments
from vgi_solar.clearsky.arguments import Atmospheres
from vgi_solar.clearsky.caveats import Caveats
from vgi_solar.clearsky.run import run_blocks
from vgi_solar.errors import InputError


def clear_sky(
    lat: float,
    lon: float,
    elevation: float | None = None,
    *,
    times: pd.DatetimeIndex | pd.Series | None = None,
    atmosphere: Atmospheres = None,
    model: str | Sequence[str] = "rest2",
) -> pd.DataFrame:
    """Irradiance under a cloudless sky, at instants.

    Parameters
    ----------
    lat, lon
        In degrees, north and east positive.
    elevation
        In metres; by default, from a coarse map.
    times
        With a zone. By default, those of the first atmosphere.
    atmosphere
        A frame as from `read_atmosphere`, or several with the preferred first. What they lack is
        taken as typical of the place and season.
    model
        ssolis, esra, he1, k1980, ip2002, mp1982, mp2000 or rest2; a list of them; or "all".

    Returns
    -------
    One row per time and model: ``time``, ``model``, ``ghi``, ``dni`` and ``dhi`` [W/m²], and in
    ``out_of_range`` the inputs that the model was not made for. ``attrs["notes"]`` lists the
    assumptions.
    """
    site, notes = arguments.site_and_notes(lat, lon, elevation)
    air, names, caveats = (
        arguments.atmosphere_of(atmosphere),
        arguments.model_names(model),
        Caveats(),
    )
    seconds = air.times if times is None else arguments.instants(times)
    if not seconds.size:
        raise InputError("Give the times, or an atmosphere to take them from.")
    rows = pd.concat(run_blocks(site, seconds, air, names, caveats), ignore_index=True)
    rows.attrs["notes"] = notes + caveats.notes()
    return rows

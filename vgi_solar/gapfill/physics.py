"""Keep filled components within what the sky can give, and in agreement with each other."""

from collections.abc import Mapping

import numpy as np

from vgi_solar.checks import limits
from vgi_solar.clock import Floats
from vgi_solar.gapfill.daylight import Rows
from vgi_solar.series.timeseries import TimeSeries

# Even in the clearest mountain air, Rayleigh scattering alone gives about this much.
MIN_DIFFUSE_SHARE = 0.04


def ceiling(name: str, series: TimeSeries, rows: Rows | slice) -> Floats:
    """The highest value that may be filled [W/m²]: BSRN's "extremely rare" limit."""
    sun = {column: series.sky[column][rows] for column in ("dni_extra", "cos_zenith")}
    if name != "dni":
        return limits.highest(sun, "ghi", "rare")
    # At a low sun that limit is several times the clear sky, too loose to bound a DNI from closure.
    return np.minimum(limits.highest(sun, "dni", "rare"), 1.3 * series.sky["dni_clear"][rows] + 60)


def completed(
    known: Mapping[str, Floats], guessed: Mapping[str, Floats], series: TimeSeries, rows: Rows
) -> dict[str, Floats]:
    """All three components, so that GHI = DHI + DNI·cos z wherever the measured ones allow it.

    Parameters
    ----------
    known
        The measured components, which are returned as they are.
    guessed
        GHI where fewer than two are known and it is not; DNI where neither it nor DHI is.
    """
    cosine = series.sky["cos_zenith"][rows].clip(1e-6)
    # A sensor's offset can read below zero, but nothing derived from it should.
    given = {name: values.clip(0) for name, values in known.items()}
    ghi, dni, dhi = (given.get(name) for name in ("ghi", "dni", "dhi"))
    if ghi is None and (dni is None or dhi is None):
        ghi = guessed["ghi"].clip(0, ceiling("ghi", series, rows))
    if dni is None:
        assert ghi is not None
        if dhi is None:
            dni = np.minimum(guessed["dni"], ghi * (1 - MIN_DIFFUSE_SHARE) / cosine)
        else:
            dni = (ghi - dhi) / cosine
        dni = dni.clip(0, ceiling("dni", series, rows))
    beam = dni * cosine
    if dhi is None:
        assert ghi is not None
        least = 0 if "ghi" in known else beam * MIN_DIFFUSE_SHARE / (1 - MIN_DIFFUSE_SHARE)
        dhi = np.maximum(ghi - beam, least)
    return {"ghi": dhi + beam, "dni": dni, "dhi": dhi, **known}


def highest(name: str, known: Mapping[str, Floats], series: TimeSeries, rows: Rows) -> Floats:
    """The upper limit of an interval [W/m²], given the measured components."""
    most = ceiling(name, series, rows)
    if name != "ghi" and "ghi" in known:
        # Instruments under the same sky differ by up to 5 % (Long and Shi, 2008).
        share = series.sky["cos_zenith"][rows].clip(1e-6) if name == "dni" else 1
        most = np.minimum(most, (1.05 * known["ghi"].clip(0) + 2) / share)
    return most

"""The eight published clear-sky models: their sources, inputs and ranges, and how to run them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace

import numpy as np

from vgi_solar.clock import Mask
from vgi_solar.errors import InputError
from vgi_solar.sky import broadband
from vgi_solar.sky.conditions import Conditions, Irradiance
from vgi_solar.sky.conversions import beta_from_aod
from vgi_solar.sky.rest2 import rest2

Ranges = Mapping[str, tuple[float, float]]

# In W/m². Most of the models' authors used this. With `sun.SOLAR_CONSTANT`, the scores against
# measurements would depart from an independent implementation's by 0.38 points, not 0.23.
REFERENCE_SOLAR_CONSTANT = 1367.0
# Samples computed together: few enough for a model's arrays to stay in the processor's cache.
_BLOCK = 8192


@dataclass(frozen=True)
class Model:
    title: str
    formula: Callable[[Conditions], Irradiance]
    # The fields of `Conditions` that it uses, besides the sun's.
    inputs: tuple[str, ...]
    # An input outside its range is flagged.
    valid: Ranges
    source: str
    # Where the formula breaks down beyond a range, the input is clipped to it.
    clipped: Ranges = field(default_factory=dict)


_SOLIS: Ranges = {"aod700": (0, 0.45), "water_cm": (0.2, 10), "pressure_hpa": (410, 1100)}
_REST2: Ranges = {
    "pressure_hpa": (300, 1100),
    "water_cm": (0, 10),
    "ozone_atmcm": (0, 0.6),
    "no2_atmcm": (0, 0.03),
    "alpha": (0, 2.5),
    "beta": (0, 1.1),
}
# The usual range of ESRA. The other models of Linke turbidity state none, and borrow it.
_LINKE: Ranges = {"linke_turbidity": (2, 7)}
# Air cannot be clearer than pure air.
_PURE_AIR: Ranges = {"linke_turbidity": (1, np.inf)}
# Badescu's forms state no range either, and borrow REST2's. One takes the logarithm of the water.
_BADESCU: Ranges = {"water_cm": (0.01, 10), "ozone_atmcm": (0, 0.6)}

MODELS = {
    "ssolis": Model(
        "sSOLIS",
        broadband.ssolis,
        ("alpha", "beta", "water_cm", "pressure_hpa"),
        _SOLIS,
        "Ineichen (2008), Solar Energy 82, 758",
        clipped=_SOLIS,
    ),
    "esra": Model(
        "ESRA",
        broadband.esra,
        ("linke_turbidity", "elevation"),
        _LINKE,
        "Rigollier, Bauer and Wald (2000), Solar Energy 68, 33",
        clipped=_PURE_AIR,
    ),
    "he1": Model(
        "HE1",
        broadband.he1,
        ("linke_turbidity", "pressure_hpa"),
        _LINKE,
        "Hammer et al. (2003), Remote Sens. Environ. 86, 423",
        clipped=_PURE_AIR,
    ),
    "k1980": Model(
        "K1980",
        broadband.k1980,
        ("linke_turbidity", "elevation"),
        _LINKE,
        "Kasten (1980), as in Ineichen and Perez (2002)",
        clipped=_PURE_AIR,
    ),
    "ip2002": Model(
        "IP2002",
        broadband.ip2002,
        ("linke_turbidity", "pressure_hpa", "elevation"),
        # Higher up, its global exceeds the extraterrestrial in clean air.
        {**_LINKE, "elevation": (-500, 2593)},
        "Ineichen and Perez (2002), Solar Energy 73, 151",
        clipped=_PURE_AIR,
    ),
    "mp1982": Model(
        "mP1982",
        broadband.mp1982,
        ("beta", "water_cm", "ozone_atmcm", "pressure_hpa"),
        {**_BADESCU, "beta": _REST2["beta"]},
        "Perrin de Brichambaut and Vauge (1982), as in Badescu et al. (2013)",
        clipped=_BADESCU,
    ),
    "mp2000": Model(
        "mP2000",
        broadband.mp2000,
        ("beta", "water_cm", "ozone_atmcm", "pressure_hpa", "albedo"),
        {**_BADESCU, "beta": _REST2["beta"]},
        "Psiloglou et al. (2000), as in Badescu et al. (2013)",
    ),
    "rest2": Model(
        "REST2",
        rest2,
        ("alpha", "beta", "water_cm", "ozone_atmcm", "no2_atmcm", "pressure_hpa", "albedo"),
        _REST2,
        "Gueymard (2008), Solar Energy 82, 272",
        clipped=_REST2,
    ),
}


def checked_name(name: str, others: Sequence[str] = ()) -> str:
    """A model's name in lower case. It must be in `MODELS` or among `others`."""
    known = [*MODELS, *others]
    if name.strip().lower() not in known:
        raise InputError(f"There is no model '{name}'; use one of {', '.join(known)}.")
    return name.strip().lower()


def irradiance(name: str, sky: Conditions) -> Irradiance:
    """A model's GHI, DNI and DHI in W/m²: finite, never negative, and zero with the sun down."""
    model, result = MODELS[name], np.zeros((3, sky.zenith.size))
    given = {one.name: getattr(sky, one.name) for one in fields(sky)}
    arrays = {
        key: np.broadcast_to(values, sky.zenith.shape).ravel()
        for key, values in given.items()
        if np.ndim(values) and key in ("zenith", "true_zenith", "dni_extra", *model.inputs)
    }
    lit = np.flatnonzero(sky.zenith < 90)
    for first in range(0, lit.size, _BLOCK):
        at = lit[first : first + _BLOCK]
        part = replace(sky, **{key: values[at] for key, values in arrays.items()})
        result[:, at] = np.maximum(model.formula(_clipped(part, model.clipped)), 0)
    return Irradiance(*result.reshape(3, *sky.zenith.shape))


def out_of_range(name: str, sky: Conditions) -> dict[str, Mask]:
    """For each input that has a range, the sunlit samples that lie outside it."""
    given = {key: getattr(sky, key) for key in MODELS[name].valid}
    return {
        key: (sky.zenith < 90) & ((given[key] < low) | (given[key] > high))
        for key, (low, high) in MODELS[name].valid.items()
    }


def _clipped(sky: Conditions, ranges: Ranges) -> Conditions:
    values = {key: np.clip(getattr(sky, key), *edges) for key, edges in ranges.items()}
    if "aod700" in values:
        values["beta"] = beta_from_aod(values.pop("aod700"), 0.7, sky.alpha)
    return replace(sky, **values)

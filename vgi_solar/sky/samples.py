"""Instants or intervals at a site, with the sun and the air that the models need for them."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from pvlib import irradiance, spa

from vgi_solar.clock import DAY, MINUTE, Floats, Mask, Seconds
from vgi_solar.sky import models, sun
from vgi_solar.sky.atmosphere import Atmosphere
from vgi_solar.sky.climatology import STAND_INS, completed
from vgi_solar.sky.conditions import Conditions, Irradiance
from vgi_solar.sky.conversions import SEA_LEVEL_HPA, relative_pressure
from vgi_solar.sky.site import Site

# The value that most of the models' authors used.
SOLAR_CONSTANT = 1367.0
_DNI_EXTRA = irradiance.get_extra_radiation(np.arange(1, 367), SOLAR_CONSTANT)
# A longer interval is modelled at several instants, and averaged.
_LONGEST_INSTANT_S, _TICKS = 5 * MINUTE, 6
# Nearer the horizon, the instruments' own errors and the skyline take over.
HIGHEST_ZENITH = 85.0
# pvlib's defaults for refraction.
_AIR_C, _HORIZON_REFRACTION_DEG = 12.0, 0.5667


@dataclass(frozen=True)
class Samples:
    """Arrays of the sun have a row for each sample, and a column for each instant within it."""

    site: Site
    start: Seconds
    end: Seconds

    def __getitem__(self, rows: Mask | slice) -> "Samples":
        return Samples(self.site, self.start[rows], self.end[rows])

    @cached_property
    def middle(self) -> Floats:
        return (self.start + self.end) / 2

    @cached_property
    def day(self) -> Seconds:
        return self.site.solar_day((self.start + self.end) // 2)

    @cached_property
    def true_zenith(self) -> Floats:
        length = (self.end - self.start)[:, None]
        # By its own length alone, so that no sample's value depends on another's.
        count = np.where(length > _LONGEST_INSTANT_S, _TICKS, 1)
        shares = (np.arange(count.max(initial=1)) % count + 0.5) / count
        ticks = self.start[:, None] + length * shares
        up = sun.direction(ticks.ravel(), self.site.lat, self.site.lon)[2]
        return np.degrees(np.arccos(up.clip(-1, 1))).reshape(ticks.shape)

    @cached_property
    def zenith(self) -> Floats:
        hpa = SEA_LEVEL_HPA * relative_pressure(self.site.elevation_m)
        height = np.maximum(90 - self.true_zenith, -2)
        lift = spa.atmospheric_refraction_correction(hpa, _AIR_C, height, _HORIZON_REFRACTION_DEG)
        return self.true_zenith - lift

    @cached_property
    def cos_zenith(self) -> Floats:
        """Zero at night."""
        return np.maximum(np.cos(np.radians(self.zenith)), 0)

    @property
    def is_high(self) -> Mask:
        """Whether the sun is high enough throughout for a measurement to be compared."""
        return self.zenith.max(axis=1) < HIGHEST_ZENITH

    def days(self) -> Iterator[tuple[int, slice]]:
        """Each solar day and its rows, of samples that are in time order."""
        days, firsts = np.unique(self.day, return_index=True)
        for day, rows in zip(days, pairwise([*firsts, self.day.size]), strict=True):
            yield int(day), slice(*rows)

    @cached_property
    def dni_extra(self) -> Floats:
        return _DNI_EXTRA[sun.day_of_year(self.middle) - 1][:, None]


class Sky:
    """The samples under the nearest values of the atmosphere that were known by some times."""

    def __init__(
        self, samples: Samples, atmosphere: Atmosphere, known_by: Floats | float = np.inf
    ) -> None:
        self.samples = samples
        known_by = np.broadcast_to(known_by, samples.start.shape)
        self._given, self._aerosol_age = atmosphere.at(samples.middle, known_by)
        air = completed(self._given, samples.middle, samples.site)
        self.conditions = Conditions(
            zenith=samples.zenith,
            true_zenith=samples.true_zenith,
            dni_extra=samples.dni_extra,
            elevation=samples.site.elevation_m,
            **{name: values[:, None] for name, values in air.items()},
        )

    def irradiance(self, model: str) -> Irradiance:
        """The mean over each sample."""
        return Irradiance(*(one.mean(axis=1) for one in models.irradiance(model, self.conditions)))

    def out_of_range(self, model: str) -> dict[str, Mask]:
        flags = models.out_of_range(model, self.conditions)
        return {name: np.asarray(flagged.any(axis=1)) for name, flagged in flags.items()}

    def assumed(self) -> Counter[str]:
        """How many samples are `sunlit`, and of those, how many are `stale` or lack each input."""
        is_lit = self.samples.zenith.min(axis=1) < 90
        lacking = {name: np.isnan(self._given[name]) for name in STAND_INS if name != "aerosol"}
        lacking["aerosol"] = np.isinf(self._aerosol_age)
        lacking["stale"] = (self._aerosol_age > DAY) & ~lacking["aerosol"]
        counts = {name: int((rows & is_lit).sum()) for name, rows in lacking.items()}
        return Counter(counts | {"sunlit": int(is_lit.sum())})

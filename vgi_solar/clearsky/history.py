"""A station's clear samples: what models are scored on, and what forecasts learn from."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from vgi_solar.clearsky import periods
from vgi_solar.clock import HOUR, MINUTE, Floats
from vgi_solar.frames import COMPONENTS
from vgi_solar.sky.atmosphere import Atmosphere
from vgi_solar.sky.samples import HIGHEST_ZENITH, Samples
from vgi_solar.sky.site import Site

# An instant counts for the time to the next, unless that is a gap as long as this.
_LONGEST_SPACING_S = HOUR


@dataclass(frozen=True)
class History:
    samples: Samples
    # The three components, NaN where not measured.
    measured: pd.DataFrame
    # The time that each sample stands for.
    seconds: Floats
    note: str


def samples_of(rows: pd.DataFrame, site: Site) -> Samples:
    return Samples(site, rows["start"].to_numpy(), rows["end"].to_numpy())


def clear_history(rows: pd.DataFrame, site: Site, atmosphere: Atmosphere, rule: str) -> History:
    """`rows` have `start` and `end` in Unix seconds, and the three components."""
    rows = rows[samples_of(rows, site).is_high]
    rows = rows.iloc[np.argsort(rows["start"] + rows["end"], kind="stable")]
    samples, measured = samples_of(rows, site), rows[COMPONENTS].reset_index(drop=True)
    rule = periods.chosen_rule(rule, samples, measured, atmosphere)
    find, meaning = periods.RULES[rule]
    # Under a clear sky every component is well above zero; a sensor that says otherwise is off.
    sound = measured.where(measured > 0)
    is_clear = sound.notna().any(axis=1).to_numpy()
    if is_clear.any():
        is_clear = is_clear & find(samples, measured, atmosphere)
    note = (
        f"{is_clear.sum():,} of {is_clear.size:,} samples with the sun over "
        f"{90 - HIGHEST_ZENITH:g}° {meaning} (--clear {rule})."
    )
    seconds = _durations(samples)[is_clear]
    return History(samples[is_clear], sound[is_clear].reset_index(drop=True), seconds, note)


def _durations(samples: Samples) -> Floats:
    gaps = pd.Series(samples.middle).groupby(samples.day).diff()
    spacing = gaps.groupby(samples.day).transform("median").fillna(MINUTE)
    length = samples.end - samples.start
    return np.where(length > 0, length, np.minimum(spacing, _LONGEST_SPACING_S))

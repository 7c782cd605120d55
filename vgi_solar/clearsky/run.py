"""Run models over times at a site, a block at a time, so that memory stays flat."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from vgi_solar.clearsky.caveats import Caveats
from vgi_solar.clock import Mask, Seconds, to_datetimes
from vgi_solar.frames import COMPONENTS
from vgi_solar.sky.atmosphere import Atmosphere
from vgi_solar.sky.samples import Samples, Sky
from vgi_solar.sky.site import Site

_BLOCK = 2**15


def run_blocks(
    site: Site,
    times: Seconds | range,
    atmosphere: Atmosphere,
    names: Sequence[str],
    caveats: Caveats,
) -> Iterator[pd.DataFrame]:
    """Rows of `time`, `model`, the components and `out_of_range`, in order of time."""
    for first in range(0, len(times), _BLOCK):
        seconds = np.asarray(times[first : first + _BLOCK], np.int64)
        sky = Sky(Samples(site, seconds, seconds), atmosphere)
        caveats.add_sky(sky)
        flags = [sky.out_of_range(name) for name in names]
        for name, own in zip(names, flags, strict=True):
            caveats.add_flags(name, own)
        values = np.stack([sky.irradiance(name) for name in names], axis=-1).reshape(3, -1)
        yield pd.DataFrame(
            {
                "time": to_datetimes(seconds.repeat(len(names))),
                "model": pd.Categorical.from_codes(np.tile(range(len(names)), seconds.size), names),
                **dict(zip(COMPONENTS, values, strict=True)),
                "out_of_range": _named(flags),
            },
            copy=False,
        )


def _named(flags: Sequence[Mapping[str, Mask]]) -> pd.Categorical:
    """For each time and model, the flagged inputs as words. Each input is one bit of the code."""
    inputs = sorted({name for own in flags for name in own})
    codes = [sum(rows << inputs.index(name) for name, rows in own.items()) for own in flags]
    words = [
        " ".join(name for bit, name in enumerate(inputs) if code >> bit & 1)
        for code in range(2 ** len(inputs))
    ]
    return pd.Categorical.from_codes(np.stack(codes, axis=-1).ravel(), words)

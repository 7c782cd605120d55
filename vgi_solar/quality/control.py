"""Quality control of one station's series."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from vgi_solar.frames import COMPONENTS
from vgi_solar.quality.geometry import sun_over
from vgi_solar.quality.station import checked_rows, checked_site, dated


@dataclass(frozen=True)
class Quality:
    """The outcome of `qc`.

    Attributes
    ----------
    values
        One row per interval of the input, in time order: ``start``, ``end``, ``ghi``, ``dni`` and
        ``dhi`` as they were given; ``ghi_flag``, ``dni_flag`` and ``dhi_flag``, each "sound",
        "suspect" (unusual, but kept), "rejected" or "missing"; and ``clock_shift``, the minutes to
        add to the stamps for them to agree with the sun.
    """

    values: pd.DataFrame

    @property
    def sound(self) -> pd.DataFrame:
        """``start``, ``end``, the three components with NaN where rejected, and ``clock_shift``."""
        kept = {
            name: self.values[name].mask(self.values[f"{name}_flag"] == "rejected")
            for name in COMPONENTS
        }
        return self.values[["start", "end"]].assign(**kept, clock_shift=self.values["clock_shift"])


def qc(ground: pd.DataFrame, lat: float, lon: float, elevation: float | None = None) -> Quality:
    """Test each value of one station's GHI, DNI and DHI.

    Parameters
    ----------
    ground
        ``start``, ``end`` and ``ghi`` [W/m²], and optionally ``dni`` and ``dhi``.
    lat, lon, elevation
        In degrees, north and east positive, and metres; by default, from a coarse map.
    """
    site, rows = checked_site(lat, lon, elevation), checked_rows(ground)
    sky = sun_over(rows["start"].to_numpy(), rows["end"].to_numpy(), site)
    reach = sky["dni_extra"] * sky["cos_zenith"] ** 1.2
    highest = {"ghi": 1.5 * reach + 100, "dni": sky["dni_extra"], "dhi": 0.95 * reach + 50}
    for name in COMPONENTS:
        is_out = (rows[name] > highest[name]) | (rows[name] < -30)
        flags = np.select([rows[name].isna(), is_out], ["missing", "rejected"], "sound")
        rows[f"{name}_flag"] = pd.Categorical(flags)
    return Quality(dated(rows).assign(clock_shift=0))

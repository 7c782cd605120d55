"""The numbers that loggers write in place of a missing value."""

import numpy as np

from vgi_solar.clock import Floats, Mask

# Half as much again as the solar constant: beyond what cloud enhancement adds to a mean.
HIGHEST_W = 2000
# Night offsets stay above −50 W/m².
NO_DATA_AT_OR_BELOW = -99
_LOW_MARKS = (-99, -99.9, -999, -999.9, -6999, -7999, -9999, -9999.9, -99999)
_HIGH_MARKS = (6999, 7999, 9999, 9999.9, 32767, 99999)


def is_no_data(values: Floats, watts: Floats) -> Mask:
    """Which values, given as written and in W/m², are a logger's mark for no data."""
    is_low = (watts <= NO_DATA_AT_OR_BELOW) | np.isin(values, _LOW_MARKS)
    return is_low | (np.isin(values, _HIGH_MARKS) & (watts > HIGHEST_W))

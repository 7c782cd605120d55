"""Runs of consecutive rows in which a condition holds."""

import numpy as np
from numpy.typing import NDArray

from vgi_solar.clock import Floats, Mask, Seconds


def run_numbers(condition: Mask) -> NDArray[np.intp]:
    """For each row, a number that rises by one wherever the condition changes."""
    return np.diff(condition, prepend=condition[:1]).cumsum()


def run_totals(condition: Mask, amounts: Seconds | Mask) -> Floats:
    """Where a condition holds, the sum of the amounts over its run; elsewhere 0."""
    run = run_numbers(condition)
    return np.where(condition, np.bincount(run, amounts)[run], 0.0)


def runs_with(condition: Mask, marked: Mask) -> Mask:
    """The runs of a condition that include a marked row."""
    return run_totals(condition, marked) > 0

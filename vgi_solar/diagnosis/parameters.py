"""The numbers beside a finding's size that its correction needs, as JSON in `parameters`."""

import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Self

import numpy as np


@dataclass(frozen=True)
class Parameters:
    """Each table is interpolated, and is empty if the fault does not vary that way.

    Attributes
    ----------
    error
        The standard error of a corrected value that comes from the fit, as a share of the value.
    times, gains
        Unix times, and the gain at each. Without them, the gain is the finding's size.
    elevations, sunny, overcast
        Elevations of the sun [°], and the response there as a multiple of the gain.
    """

    error: float | None = None
    times: Sequence[int] = ()
    gains: Sequence[float] = ()
    elevations: Sequence[float] = ()
    sunny: Sequence[float] = ()
    overcast: Sequence[float] = ()

    def to_json(self) -> str:
        def rounded(number: float) -> float:
            return float(f"{number:.4g}") if isinstance(number, float) else int(number)

        given = {
            name: [*map(rounded, value)] if np.ndim(value) else rounded(value)
            for name, value in asdict(self).items()
            if value is not None and np.size(value)
        }
        return json.dumps(given, separators=(",", ":"))

    @classmethod
    def from_json(cls, text: object) -> Self:
        """Empty for a null, as in the findings of a store that an earlier release diagnosed."""
        return cls(**json.loads(text)) if isinstance(text, str) else cls()

"""Draw the seeded windows of the SURFRAD stations, and diagnose them."""

import zlib
from dataclasses import dataclass, fields

import numpy as np
import pandas as pd

from benchmarks import planting
from benchmarks.diagnosis import records
from vgi_solar.diagnosis.examination import Examination
from vgi_solar.diagnosis.examine import examine
from vgi_solar.diagnosis.findings import Tolerances

# The smallest faults worth reporting, which are also the smallest planted.
SMALLEST_FAULTS = {"clock_min": 20, "gain": 0.15, "drift": 0.20, "tilt_deg": 7}
# However well the satellite does here, elsewhere its bias reaches 10 % (Marchand et al., 2020), and
# at Yuto it moves by as much in half a year.
FLOORS = {"gain": 0.105, "drift": 0.13}


@dataclass(frozen=True)
class Trial:
    seed: int
    code: str
    kind: str
    number: int
    days: int = planting.WINDOW_DAYS

    def case(self) -> planting.Case:
        rng = np.random.default_rng(zlib.crc32(repr(self).encode()))
        rows = planting.window(records.surfrad()[self.code].plantable, rng, self.days)
        return planting.PLANTERS[self.kind](rows, rng)


def diagnosed(trial: Trial, tolerances: Tolerances, with_satellite: bool = True) -> Examination:
    record, ground = records.surfrad()[trial.code], trial.case().ground
    products = record.products_during(ground) if with_satellite else {}
    return examine(record.site, records.series_of(ground), products, tolerances=tolerances)


def tuned(sound: pd.DataFrame) -> Tolerances:
    """Midway between the worst that sound windows measure and the smallest fault."""
    midway = (sound[list(SMALLEST_FAULTS)].max() + pd.Series(SMALLEST_FAULTS)) / 2
    return Tolerances(**{name: max(at, FLOORS.get(name, 0)) for name, at in midway.items()})


def described(tolerances: Tolerances) -> str:
    names = (field.name for field in fields(tolerances) if field.name in SMALLEST_FAULTS)
    return ", ".join(f"{name} {getattr(tolerances, name):.3g}" for name in names)

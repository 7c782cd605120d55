"""Plant simulated faults in measurements, for the benchmarks and the tests.

`PLANTERS` makes the lasting faults that `check` names, with pvlib's geometry so that the diagnosis
is not scored against its own. `NOON_FAULTS` are the brief ones that `qc` rejects.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pvlib

from vgi_solar.clock import to_seconds
from vgi_solar.frames import COMPONENTS
from vgi_solar.sky.geometry import sun_over
from vgi_solar.sky.site import Site

WINDOW_DAYS = 180
HARMLESS_GAIN = 0.03
# A shadow that the sun hardly enters is no fault, and is drawn again.
LEAST_SHADE_LOSS = 0.005
# A dark winter month may have no room for a fault, and is then left sound.
_MOST_DRAWS = 200
UNIT_FACTORS = (126.7, 3.6, 1 / 3.6, 0.25, 10.0, 0.1, 0.001)

Rng = np.random.Generator


@dataclass(frozen=True)
class Case:
    kind: str
    ground: pd.DataFrame
    size: float | None = None


def with_geometry(ground: pd.DataFrame, lat: float, lon: float) -> pd.DataFrame:
    """Add the sun's place and the beam, which Erbs's model gives where it was not measured."""
    middle = pd.DatetimeIndex(ground["start"] + (ground["end"] - ground["start"]) / 2)
    sun = pvlib.solarposition.get_solarposition(middle, lat, lon, method="ephemeris")
    ghi, zenith = ground["ghi"].to_numpy(), sun["zenith"].to_numpy()
    dni = pvlib.irradiance.erbs(ghi, zenith, middle.day_of_year.to_numpy())["dni"]
    if "dni" in ground:
        dni = np.where(ground["dni"].isna(), dni, ground["dni"])
    up = np.maximum(np.cos(np.radians(zenith)), 0)
    beam = np.clip(dni * up, 0, 0.95 * np.maximum(ghi, 0))
    return ground[["start", "end", "ghi"]].assign(
        zenith=zenith, azimuth=sun["azimuth"].to_numpy(), beam=beam
    )


def window(record: pd.DataFrame, rng: Rng, days: int) -> pd.DataFrame:
    first, last = record["start"].iloc[[0, -1]]
    start = first.ceil("D") + pd.Timedelta(days=rng.integers((last - first).days - days))
    rows = record[record["start"].between(start, start + pd.Timedelta(days=days))]
    gain = 1 + rng.uniform(-HARMLESS_GAIN, HARMLESS_GAIN)
    return rows.assign(ghi=rows["ghi"] * gain, beam=rows["beam"] * gain)


def _days(rows: pd.DataFrame) -> pd.Series:
    return (rows["start"] - rows["start"].iloc[0]) / pd.Timedelta(days=1)


def _length(rows: pd.DataFrame) -> int:
    return round(_days(rows).iloc[-1])


def _always_or_from_a_date(rows: pd.DataFrame, rng: Rng) -> pd.Series:
    return _days(rows) >= (
        0 if rng.random() < 0.5 else rng.integers(40, 140) * _length(rows) / WINDOW_DAYS
    )


def _sound(rows: pd.DataFrame, rng: Rng, scale: float = 1) -> Case:
    return Case("sound", rows)


def _clock(rows: pd.DataFrame, rng: Rng, scale: float = 1) -> Case:
    minutes = rng.choice([-1, 1]) * scale * rng.uniform(20, 120)
    step = rows["end"].iloc[0] - rows["start"].iloc[0]
    # The stamps stay on their grid, and each gets the light of an earlier time.
    grid = pd.date_range(rows["start"].iloc[0], rows["start"].iloc[-1], freq=step)
    whole = rows.set_index("start")["ghi"].reindex(grid).to_numpy()
    at = (rows["start"] - grid[0] - pd.Timedelta(minutes=minutes)) / step
    late = np.interp(at, np.arange(whole.size), whole, np.nan, np.nan)
    ghi = rows["ghi"].mask(_always_or_from_a_date(rows, rng), late)
    return Case("clock", rows.assign(ghi=ghi), minutes)


def _gain(rows: pd.DataFrame, rng: Rng, scale: float = 1) -> Case:
    factor = 1 + rng.choice([-1, 1]) * scale * rng.uniform(0.15, 0.40)
    ghi = rows["ghi"].mask(_always_or_from_a_date(rows, rng), rows["ghi"] * factor)
    return Case("gain", rows.assign(ghi=ghi), factor)


def _drift(rows: pd.DataFrame, rng: Rng, scale: float = 1) -> Case:
    loss = scale * rng.uniform(0.20, 0.35)
    ghi = rows["ghi"] * (1 - loss * _days(rows) / _length(rows))
    return Case("drift", rows.assign(ghi=ghi), 100 * loss)


def _shade(rows: pd.DataFrame, rng: Rng, scale: float = 1) -> Case:
    for _ in range(_MOST_DRAWS):
        west_edge, width, top = (
            rng.uniform(0, 360),
            scale * rng.uniform(25, 45),
            rng.uniform(35, 60),
        )
        is_hidden = ((west_edge - rows["azimuth"]) % 360 < width) & (90 - rows["zenith"] < top)
        lost = rows["beam"] * is_hidden
        loss = lost.sum() / rows["ghi"].sum()
        if loss >= LEAST_SHADE_LOSS:
            return Case("shade", rows.assign(ghi=rows["ghi"] - lost), 100 * loss)
    return _sound(rows, rng)


def _tilt(rows: pd.DataFrame, rng: Rng, scale: float = 1) -> Case:
    angle, facing = scale * rng.uniform(7, 14), rng.uniform(0, 360)
    dni = rows["beam"] / np.maximum(np.cos(np.radians(rows["zenith"])), 0.05)
    sky = pvlib.irradiance.get_total_irradiance(
        angle, facing, rows["zenith"], rows["azimuth"], dni, rows["ghi"], rows["ghi"] - rows["beam"]
    )
    return Case("tilt", rows.assign(ghi=sky["poa_global"]), angle)


def _stuck(rows: pd.DataFrame, rng: Rng, scale: float = 1) -> Case:
    length = scale * rng.uniform(3, 10)
    for _ in range(_MOST_DRAWS):
        first = rng.uniform(5, _length(rows) - 15)
        is_stuck = _days(rows).between(first, first + length)
        # Drawn again if it falls in a gap of the record.
        if _days(rows)[is_stuck & (rows["zenith"] < 70)].astype(int).nunique() >= 2:
            break
    else:
        return _sound(rows, rng)
    last_value = rows["ghi"][_days(rows) < first].iloc[-1]
    return Case("stuck", rows.assign(ghi=rows["ghi"].mask(is_stuck, last_value)), length)


def _unit(rows: pd.DataFrame, rng: Rng, scale: float = 1) -> Case:
    factor = rng.choice(UNIT_FACTORS)
    return Case("unit", rows.assign(ghi=rows["ghi"] * factor), factor)


def _night_offset(rows: pd.DataFrame, rng: Rng, scale: float = 1) -> Case:
    offset = scale * rng.uniform(15, 40)
    return Case("night_offset", rows.assign(ghi=rows["ghi"] + offset), offset)


def with_cosine_error(rows: pd.DataFrame, loss: float, beam_only: bool = True) -> pd.DataFrame:
    """A sensor that is right with the sun overhead, and loses this share with it 15° up.

    The loss has the form of Martin and Ruiz (2001), which the diagnosis does not assume.
    """
    widths = np.linspace(0.05, 3, 300)
    losses = [1 - pvlib.iam.martin_ruiz(75, width) for width in widths]
    width = np.interp(loss, losses, widths)
    kept = pvlib.iam.martin_ruiz(rows["zenith"].clip(upper=85), width)
    if not beam_only:
        return rows.assign(ghi=rows["ghi"] * kept)
    zeniths = np.arange(0.5, 90)
    weights = np.sin(np.radians(2 * zeniths))
    diffuse = np.average(pvlib.iam.martin_ruiz(zeniths, width), weights=weights)
    return rows.assign(ghi=rows["beam"] * kept + (rows["ghi"] - rows["beam"]) * diffuse)


def low_sun(rows: pd.DataFrame, rng: Rng) -> Case:
    loss = rng.uniform(0.35, 0.6)
    return Case("gain", with_cosine_error(rows, loss), 100 * loss)


def outage(rows: pd.DataFrame, rng: Rng) -> Case:
    length, first = rng.uniform(5, 30), rng.uniform(5, WINDOW_DAYS - 35)
    return Case("outage", rows[~_days(rows).between(first, first + length)], length)


# Each takes rows from `with_geometry`, a generator, and optionally a scale for the fault's size.
PLANTERS: dict[str, Callable[..., Case]] = {
    planter.__name__[1:]: planter
    for planter in (_sound, _clock, _gain, _drift, _shade, _tilt, _stuck, _unit, _night_offset)
}

# Each takes six hours around noon, and gives the components that it changes.
NOON_FAULTS = {
    "tracker stalled": lambda rows: {"dni": 0 * rows["dni"], "dhi": rows["ghi"]},
    "shade missing": lambda rows: {"dhi": rows["ghi"]},
    "pyrheliometer at 60 %": lambda rows: {"dni": 0.6 * rows["dni"]},
    "GHI at 50 %": lambda rows: {"ghi": 0.5 * rows["ghi"]},
    "GHI frozen": lambda rows: {"ghi": rows["ghi"].bfill().iloc[0]},
    "zeros for a gap": lambda rows: dict.fromkeys(COMPONENTS, 0.0),
}


def _dead(*names: str) -> Callable[[pd.DataFrame], dict[str, np.ndarray]]:
    """Sensors that read 1 W/m², with noise of 3."""

    def readings(rows: pd.DataFrame) -> dict[str, np.ndarray]:
        rng = np.random.default_rng(list(rows.index[:1]))
        return {name: rng.normal(1, 3, len(rows)).round(1) for name in names}

    return readings


DEAD_SENSORS = {f"{name.upper()} dead": _dead(name) for name in COMPONENTS}
DEAD_SENSORS["all dead"] = _dead(*COMPONENTS)


def with_noon_faults(
    truth: pd.DataFrame, site: Site, seed: int, days_a_fault: int, kinds: Mapping[str, Callable]
) -> tuple[pd.DataFrame, pd.Series]:
    """The rows with each kind of fault on some random days, and each row's fault or ""."""
    sky = pd.DataFrame(sun_over(to_seconds(truth["start"]), to_seconds(truth["end"]), site))
    from_noon = (to_seconds(truth["start"]) / 3600 + site.lon / 15) % 24 - 12
    days = np.random.default_rng(seed).permutation(sky["day"].unique()[1:-1])
    planted, fault = truth.copy(), pd.Series("", truth.index)
    for day, name in zip(days, [*kinds] * days_a_fault, strict=False):
        own = (sky["day"] == day) & (abs(from_noon) < 3)
        fault[own] = name
        for component, values in kinds[name](truth[own]).items():
            planted.loc[own, component] = values
    return planted, fault


def late(rows: pd.DataFrame, minutes: pd.Series | int) -> pd.DataFrame:
    """With the stamps later by some minutes, given in `late`. Of equal stamps, one is kept."""
    by = pd.to_timedelta(minutes, "min")
    moved = rows.assign(start=rows["start"] + by, end=rows["end"] + by, late=minutes)
    return moved.drop_duplicates("start").sort_values("start", ignore_index=True)

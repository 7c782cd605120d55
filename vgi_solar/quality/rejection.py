"""Which failures reject a value.

The tests are drawn tight: real skies fail each of them now and then, and one hour in twenty fails
a 2σ test by design. So a value is rejected only for a failure that weather does not explain.
"""

import numpy as np
import pandas as pd

from vgi_solar.checks import limits
from vgi_solar.checks.outcomes import FAILED, PASSED, UNTESTED, Outcomes
from vgi_solar.checks.steadiness import NO_BEAM_W
from vgi_solar.clock import HOUR, MINUTE, Mask, Seconds
from vgi_solar.frames import COMPONENTS
from vgi_solar.quality.curves import LUJAN
from vgi_solar.quality.hours import LEAST_ELEVATION_DEG

# By component, then by the test that gives the reason, the first reason first.
Rejections = dict[str, dict[str, Mask]]

# Longer than a cloud's edge brightens the ground, or makes a fast and a slow sensor disagree.
_LASTING_S = 15 * MINUTE
# A disagreement rejects when it lasts at this many times the tolerance, or at once at this many.
_LASTING_EXCESS, _GROSS_EXCESS = 1.5, 5.0
_LEAST_LASTING_W, _LEAST_GROSS_W = 20.0, 100.0
# No cloud hides the sun for an hour and still lets through this much of a clear sky's GHI.
_SUNNY_INDEX, _SUNNY_S = 0.9, HOUR
_DIM_W, _LONGEST_STORM_S = 25.0, 2 * HOUR
_HORIZON_DEG = 3.0
# The Kt of the clear sky that the Luján curve was fitted under.
_CLEAR_KT = 0.76
# In squared deviations. Dirt, frost and shade make a sensor read low; few faults make it read high.
_READS_HIGH_COST, _TIE, _CERTAIN = 4.0, 1.5, 25.0


def of_each_value(table: pd.DataFrame, tests: dict[str, Outcomes], step: int) -> Rejections:
    """Faults that one component shows by itself."""
    is_dead = {name: _dead(table, name, step) for name in ("ghi", "dhi")}
    # A logger that writes zeros into a gap writes them for the beam too.
    is_dead["dni"] = (
        is_dead["ghi"] & (table["dni"] == 0).to_numpy() & ~(table["dhi"] > 0).to_numpy()
    )
    found: Rejections = {}
    for name in COMPONENTS:
        is_possible = table[name].between(
            limits.LOWEST_OFFSET_W, limits.highest(table, name, "possible")
        )
        found[name] = {
            "possible": (table[name].notna() & ~is_possible).to_numpy(),
            "daylight": is_dead[name],
            "persistence": tests[f"{name}_persistence"] == FAILED,
        }
    return found


def between_components(
    table: pd.DataFrame, tests: dict[str, Outcomes], hour: Seconds, step: int
) -> Rejections:
    """Faults that show by comparison. `table` is blank where a value is already rejected."""
    found: Rejections = {name: {} for name in COMPONENTS}
    ghi, beam = table["ghi"], table["dni"] * table["cos_zenith"]
    for name, is_off in _tracker_off(table, step).items():
        found[name]["tracker"] = is_off
    total = beam + table["dhi"]
    is_tracked = ~(found["dni"]["tracker"] | found["dhi"]["tracker"])
    is_open = _disagree(table, total, step) & (tests["closure"] == FAILED) & is_tracked
    for name, is_blamed in _blamed(table.assign(beam=beam)[is_open], hour[is_open]).items():
        found[name]["closure"] = is_open & is_blamed.reindex(hour, fill_value=False).to_numpy()
    # With two components, the one that reads too low to hold the other is the GHI.
    for test, part in (("diffuse_ratio", table["dhi"]), ("beam_ratio", beam)):
        is_alone = total.isna().to_numpy() | (tests["closure"] == UNTESTED)
        exceeds = _disagree(table, np.maximum(part, ghi), step) & (tests[test] == FAILED)
        found["ghi"][test] = exceeds & is_alone
    # Last, since the reasons above say more about the cause.
    for name in COMPONENTS:
        found[name]["rare"] = _too_bright(table, name, tests, step)
    return found


def _lasts(condition: pd.Series, seconds: int, step: int) -> pd.Series:
    """Where a condition holds in a run of rows that is at least so long."""
    run = (condition != condition.shift()).cumsum()
    return condition & (np.bincount(run)[run] * step >= seconds)


def _dead(table: pd.DataFrame, name: str, step: int) -> Mask:
    """Darkness by day, unless it is a storm's: brief, and reached and left by way of a dim sky."""
    values = table[name]
    is_dark = limits.is_dark(table, values) & (table["elevation"] > 0)
    is_high = table["elevation"] > LEAST_ELEVATION_DEG
    is_sudden = np.fmax(values.shift(), values.shift(-1)) > _DIM_W
    shows = is_dark & is_high & (is_sudden | _lasts(is_dark & is_high, _LONGEST_STORM_S, step))
    run = (is_dark != is_dark.shift()).cumsum()
    return run.isin(run[shows]).to_numpy()


def _too_bright(table: pd.DataFrame, name: str, tests: dict[str, Outcomes], step: int) -> Mask:
    """Above the rare limit, unconfirmed: as a spike, for too long to be a cloud, or at night."""
    is_rare = (table[name] > limits.highest(table, name, "rare")) & (tests["closure"] != PASSED)
    # Refraction and the view from a mountain bring a real beam before the sun is up.
    is_rare &= table["elevation"].abs() > _HORIZON_DEG
    jumps = pd.Series(tests[f"{name}_step"] == FAILED)
    is_spike = jumps | jumps.shift(-1, fill_value=False)
    is_night = table["sunlit"] == 0
    return (is_rare & (is_spike | is_night | _lasts(is_rare, 2 * _LASTING_S, step))).to_numpy()


def _disagree(table: pd.DataFrame, other: pd.Series, step: int) -> Mask:
    """Where the GHI is too far from another estimate of it for the sensors' lag to explain."""
    both = pd.DataFrame({"gap": table["ghi"] - other, "level": np.minimum(table["ghi"], other)})
    window = 2 * (_LASTING_S // step // 2) + 1
    around = both.rolling(window, center=True, min_periods=1).mean()
    tolerance = limits.closure_tolerance(table)
    lasting = np.maximum(_LASTING_EXCESS * tolerance * around["level"], _LEAST_LASTING_W)
    gross = np.maximum(_GROSS_EXCESS * tolerance * both["level"], _LEAST_GROSS_W)
    return ((around["gap"].abs() > lasting) | (both["gap"].abs() > gross)).to_numpy()


def _tracker_off(table: pd.DataFrame, step: int) -> dict[str, Mask]:
    """A stalled tracker closes perfectly: no beam, and a diffuse equal to the global.

    A sunny hour like that shows it, and it holds through the day for as long as those signs do.
    """
    is_high = table["elevation"] > LEAST_ELEVATION_DEG
    is_sunny = is_high & (table["ghi"] > _SUNNY_INDEX * table["ghi_clear"])
    is_sunny &= table["ghi"] <= limits.highest(table, "ghi", "rare")
    signs = {"dni": table["dni"] < NO_BEAM_W, "dhi": table["dhi"] > 0.9 * table["ghi"]}
    # Where the other instrument sees a weak sun, the sky is a bright veil and nothing is off.
    is_veiled = table["dni"].between(NO_BEAM_W, 0.3 * table["dni_clear"])
    found = {}
    for name, has_sign in signs.items():
        shows = _lasts(has_sign & is_sunny & ~is_veiled, _SUNNY_S, step)
        rows = (table[name].notna() & table["ghi"].notna() & (table["elevation"] > 0)).to_numpy()
        spell = ((~has_sign | (table["day"].diff() != 0)) & rows).cumsum()
        spell += table["day"] * len(table)
        found[name] = (has_sign & spell.isin(spell[shows])).to_numpy() & rows
    return found


def _blamed(table: pd.DataFrame, hour: Seconds) -> dict[str, pd.Series]:
    """By hour, which of three components that do not close are at fault.

    Any two of them describe a sky. The third is blamed if that sky is the likeliest, or nearly.
    """
    means = table[["ghi", "beam", "dhi", "ghi_clear", "dhi_clear", "day"]].groupby(hour).mean()
    ghi, beam, dhi = means["ghi"], means["beam"], means["dhi"]
    is_short = ghi > beam + dhi
    # A shade that misses the sensor is the one common way to read high.
    is_unshaded = (beam > 0.1 * ghi) & (dhi < 1.1 * ghi)
    costs = pd.DataFrame(
        {
            "ghi": _oddness(beam + dhi, dhi, means) + _READS_HIGH_COST * is_short,
            "dni": _oddness(ghi, dhi, means) + _READS_HIGH_COST * ~is_short,
            "dhi": _oddness(ghi, ghi - beam, means) + _READS_HIGH_COST * ~(is_short | is_unshaded),
        }
    )
    # One fault is likelier than two, so the rest of the day's disagreement counts for half.
    costs = costs.sub(costs.min(axis=1), axis=0).clip(upper=_CERTAIN)
    costs = (costs + costs.groupby([means["day"], is_short]).transform("mean")) / 2
    return {name: costs[name] <= costs.min(axis=1) + _TIE for name in COMPONENTS}


def _oddness(ghi: pd.Series, dhi: pd.Series, sky: pd.DataFrame) -> pd.Series:
    """Squared deviations of a global and a diffuse from the skies that occur."""
    index, kd = ghi / sky["ghi_clear"], dhi / ghi.clip(lower=1)
    clear_kd = sky["dhi_clear"] / sky["ghi_clear"]
    cloudiness = ((LUJAN["kd"](_CLEAR_KT * index) - 0.1) / 0.9).clip(0, 1)
    usual = clear_kd + (1 - clear_kd) * cloudiness
    # The scatter is small under an overcast, and wide wherever there may be broken cloud.
    sigma = np.interp(index, [0.2, 0.5], [0.04, 0.17])
    impossible = (kd - 1.03).clip(lower=0) + (0.5 * clear_kd - kd).clip(lower=0)
    # Clouds add to the diffuse, but nothing adds to the beam.
    beam_index = (ghi - dhi) / (sky["ghi_clear"] - sky["dhi_clear"]).clip(lower=20)
    too_bright = (index - 1.1).clip(lower=0) + 2 * (beam_index - 1.05).clip(lower=0)
    return ((kd - usual) / sigma) ** 2 + (impossible / 0.03) ** 2 + (too_bright / 0.07) ** 2

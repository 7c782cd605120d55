"""Decide which failed tests reject a value.

Real skies fail each test now and then, and one hour in twenty fails a 2σ test by design. So a value
is rejected only for a failure that weather does not explain. The rules are this project's own.
"""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from vgi_solar.checks import limits
from vgi_solar.checks.dead import dead_components
from vgi_solar.checks.limits import SUN_UP_DEG
from vgi_solar.checks.outcomes import FAILED, PASSED, UNTESTED, Outcomes
from vgi_solar.checks.steadiness import NO_BEAM_W
from vgi_solar.clock import HOUR, MINUTE, Floats, Mask
from vgi_solar.frames import COMPONENTS
from vgi_solar.quality.curves import LUJAN
from vgi_solar.series.runs import run_totals
from vgi_solar.series.timeseries import TimeSeries

# By component, then by the test that gives the reason, in order of precedence.
Rejections = dict[str, dict[str, Mask]]

# Longer than a cloud's edge brightens the ground, or makes a fast and a slow sensor disagree.
_LASTING_S = 15 * MINUTE
# A disagreement rejects when it lasts at the first multiple of the tolerance, or at once at the
# second. It must also exceed the matching irradiance.
_LASTING_EXCESS, _GROSS_EXCESS = 1.5, 5.0
_MIN_LASTING_W, _MIN_GROSS_W = 20.0, 100.0
# No cloud hides the sun for an hour and still lets through this much of a clear sky's GHI.
_SUNNY_INDEX, _SUNNY_S = 0.9, HOUR
# Within this of the horizon, refraction or a mountain's view can give a real beam.
_HORIZON_DEG = 3.0
# The Kt of the clear sky that the Luján curve was fitted under.
_CLEAR_KT = 0.76
# Costs, in squared standard deviations. Dirt, frost and shade make a sensor read low, and few
# faults make it read high. Costs within `_TIE` of the lowest are a tie.
_READS_HIGH_COST, _TIE, _MAX_COST = 4.0, 1.5, 25.0


def find(series: TimeSeries, tests: Mapping[str, Outcomes], hour: NDArray[np.intp]) -> Rejections:
    """The values to reject, given the outcomes of the tests and each row's hour."""
    alone = _of_each_value(series, tests)
    # A value that is wrong by itself is not compared with the others.
    rest = series.masked({name: np.any([*alone[name].values()], axis=0) for name in COMPONENTS})
    compared = _between_components(rest, tests, hour)
    return {name: alone[name] | compared[name] for name in COMPONENTS}


def _of_each_value(series: TimeSeries, tests: Mapping[str, Outcomes]) -> Rejections:
    impossible = {
        name: (series.values[name] < limits.LOWEST_OFFSET_W)
        | (series.values[name] > limits.highest(series.sky, name, "possible"))
        for name in COMPONENTS
    }
    stuck = {name: tests[f"{name}_persistence"] == FAILED for name in COMPONENTS}
    dead = dead_components(series, {name: impossible[name] | stuck[name] for name in COMPONENTS})
    return {
        name: {"possible": impossible[name], "daylight": dead[name], "persistence": stuck[name]}
        for name in COMPONENTS
    }


def _between_components(
    series: TimeSeries, tests: Mapping[str, Outcomes], hour: NDArray[np.intp]
) -> Rejections:
    found: Rejections = {name: {} for name in COMPONENTS}
    dhi, beam = series.values["dhi"], series.values["dni"] * series.sky["cos_zenith"]
    for name, is_off in _tracker_off(series).items():
        found[name]["tracker"] = is_off
    total = beam + dhi
    is_tracked = ~(found["dni"]["tracker"] | found["dhi"]["tracker"])
    fails_closure = _disagree(series, total) & (tests["closure"] == FAILED) & is_tracked
    for name, faulty_hours in _faulty_hours(series, fails_closure, hour).items():
        found[name]["closure"] = fails_closure & np.isin(hour, faulty_hours)
    # With only two components, a part that exceeds the GHI is taken as a GHI that reads low.
    has_no_closure = np.isnan(total) | (tests["closure"] == UNTESTED)
    for test, part in (("diffuse_ratio", dhi), ("beam_ratio", beam)):
        exceeds = _disagree(series, np.maximum(part, series.ghi)) & (tests[test] == FAILED)
        found["ghi"][test] = exceeds & has_no_closure
    # Last, since the reasons above say more about the cause.
    for name in COMPONENTS:
        found[name]["rare"] = _too_bright(series, name, tests)
    return found


def _lasts(condition: Mask, seconds: int, step: int) -> Mask:
    """Where a condition holds in a run of rows that is at least so long."""
    return run_totals(condition, condition) * step >= seconds


def _too_bright(series: TimeSeries, name: str, tests: Mapping[str, Outcomes]) -> Mask:
    """Above the rare limit, with no closure to confirm it: as a spike, for long, or at night."""
    sky = series.sky
    is_rare = series.values[name] > limits.highest(sky, name, "rare")
    is_rare &= (tests["closure"] != PASSED) & (np.abs(sky["elevation"]) > _HORIZON_DEG)
    jumps = tests[f"{name}_step"] == FAILED
    is_spike = jumps | np.r_[jumps[1:], False]
    return is_rare & (is_spike | ~series.is_day | _lasts(is_rare, 2 * _LASTING_S, series.step))


def _disagree(series: TimeSeries, other: Floats) -> Mask:
    """Where the GHI is too far from another estimate of it for the sensors' lag to explain."""
    difference, level = series.ghi - other, np.minimum(series.ghi, other)
    window = 2 * (_LASTING_S // series.step // 2) + 1
    mean_difference, mean_level = (
        pd.Series(values).rolling(window, center=True, min_periods=1).mean().to_numpy()
        for values in (difference, level)
    )
    tolerance = limits.closure_tolerance(series.sky)
    lasting = np.maximum(_LASTING_EXCESS * tolerance * mean_level, _MIN_LASTING_W)
    gross = np.maximum(_GROSS_EXCESS * tolerance * level, _MIN_GROSS_W)
    return (np.abs(mean_difference) > lasting) | (np.abs(difference) > gross)


def _tracker_off(series: TimeSeries) -> dict[str, Mask]:
    """A stalled tracker passes closure: it gives no beam, and a DHI equal to the GHI.

    A sunny hour with those signs shows it. It is rejected for as long that day as the signs last.
    """
    sky, (ghi, dni, dhi) = series.sky, (series.values[name] for name in COMPONENTS)
    is_sunny = (sky["elevation"] > SUN_UP_DEG) & (ghi > _SUNNY_INDEX * sky["ghi_clear"])
    is_sunny &= ghi <= limits.highest(sky, "ghi", "rare")
    # A weak beam under a bright sky is thin cloud, and shows that the tracker works.
    is_sunny &= ~((dni >= NO_BEAM_W) & (dni <= 0.3 * sky["dni_clear"]))
    is_new_day = np.diff(sky["day"], prepend=np.nan) != 0
    found = {}
    for name, has_sign in {"dni": dni < NO_BEAM_W, "dhi": dhi > 0.9 * ghi}.items():
        is_certain = _lasts(has_sign & is_sunny, _SUNNY_S, series.step)
        is_tested = np.isfinite(series.values[name] + ghi) & (sky["elevation"] > 0)
        period = ((~has_sign | is_new_day) & is_tested).cumsum() + sky["day"] * len(series)
        found[name] = has_sign & is_tested & np.isin(period, period[is_certain])
    return found


def _faulty_hours(
    series: TimeSeries, fails_closure: Mask, hour: NDArray[np.intp]
) -> dict[str, pd.Index]:
    """When GHI, DNI and DHI disagree, keep the most plausible pair and reject the third.

    It is decided by hour. In a near tie, both candidates are rejected.
    """
    columns = {**series.values, **series.sky}
    names = [*COMPONENTS, "cos_zenith", "ghi_clear", "dhi_clear", "day"]
    rows = pd.DataFrame({name: columns[name][fails_closure] for name in names})
    means = rows.assign(beam=rows["dni"] * rows["cos_zenith"]).groupby(hour[fails_closure]).mean()
    ghi, beam, dhi = means["ghi"], means["beam"], means["dhi"]
    is_sum_low = ghi > beam + dhi
    # A shade that misses the DHI sensor is the one common way to read high.
    is_unshaded = (beam > 0.1 * ghi) & (dhi < 1.1 * ghi)
    costs = pd.DataFrame(
        {
            "ghi": _implausibility(beam + dhi, dhi, means) + _READS_HIGH_COST * is_sum_low,
            "dni": _implausibility(ghi, dhi, means) + _READS_HIGH_COST * ~is_sum_low,
            "dhi": _implausibility(ghi, ghi - beam, means)
            + _READS_HIGH_COST * ~(is_sum_low | is_unshaded),
        }
    )
    # One fault is likelier than two, so the day's other disagreements have half the weight.
    costs = costs.sub(costs.min(axis=1), axis=0).clip(upper=_MAX_COST)
    costs = (costs + costs.groupby([means["day"], is_sum_low]).transform("mean")) / 2
    return {name: costs.index[costs[name] <= costs.min(axis=1) + _TIE] for name in COMPONENTS}


def _implausibility(ghi: pd.Series, dhi: pd.Series, sky: pd.DataFrame) -> pd.Series:
    """How far a GHI and a DHI are from the skies that occur, in squared standard deviations."""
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

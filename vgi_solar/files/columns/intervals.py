"""From stamps to the intervals that they stand for."""

import re

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from vgi_solar.clock import DAY, HOUR, MINUTE, Seconds, describe_step, rfc3339
from vgi_solar.errors import InputError
from vgi_solar.files.report import Remedy, Report
from vgi_solar.series.steps import commonest, spacings, usual_spacing

# How much of its interval lies before a stamp.
_SHARE_BEFORE = {"start": 0.0, "middle": 0.5, "end": 1.0}
_STEP = re.compile(r"(\d{1,6}(?:\.\d+)?) ?(s|sec|m|min|h|d)")
_STEP_UNITS = {"s": 1, "sec": 1, "m": MINUTE, "min": MINUTE, "h": HOUR, "d": DAY}
# Chance gaps do not leave this many equal spacings in a row; a change of settings does.
LASTING_RUN = 24


def parse_step(text: str) -> int:
    match = _STEP.fullmatch(text.strip().lower())
    seconds = round(float(match[1]) * _STEP_UNITS[match[2]]) if match else 0
    if seconds <= 0:
        raise InputError(f"--step '{text}' is not a length of time; write it like 10min or 1h.")
    return seconds


def intervals_of(
    times: Seconds,
    stations: NDArray[np.integer],
    stamp: str | None,
    step: int | None,
    report: Report,
    is_energy: bool = False,
) -> tuple[Seconds, Seconds]:
    """The start and end of each row. Each station's step is inferred unless given."""
    if stamp == "instant":
        return times, times
    if step is not None:
        steps, is_regular = np.full(times.size, step), np.ones(times.size, bool)
    else:
        steps, is_regular = _infer_steps(times, stations, report, is_energy)

    if stamp is None and not is_energy and not is_regular.all():
        report.note("Assumed instants where the stamps are irregular (--stamp, --step).")
        steps = steps * is_regular
    if step is None and steps.any():
        found = ", ".join(
            describe_step(int(found)) for found in sorted(set(pd.unique(steps)) - {0})
        )
        report.note(f"Inferred a step of {found} (--step).")
    if stamp is None and steps.any():
        report.note("Assumed that each stamp marks the end of its interval (--stamp).")
    return bounds(times, steps, stamp)


def bounds(times: Seconds, steps: Seconds, stamp: str | None) -> tuple[Seconds, Seconds]:
    start = times - (steps * _SHARE_BEFORE[stamp or "end"]).astype(np.int64)
    return start, start + steps


def stamps_of(start: Seconds, end: Seconds, stamp: str | None) -> Seconds:
    """The reverse of `bounds`."""
    return start + ((end - start) * _SHARE_BEFORE.get(stamp or "end", 0)).astype(np.int64)


def _infer_steps(
    times: Seconds, stations: NDArray[np.integer], report: Report, is_energy: bool
) -> tuple[Seconds, NDArray[np.bool_]]:
    rows_of = pd.Series(times).groupby(stations).indices
    stamps = {station: _distinct(times[rows]) for station, rows in rows_of.items()}
    spacing_of = {station: spacings(own) for station, own in stamps.items()}
    pooled = np.concatenate(list(spacing_of.values()))
    if not pooled.size:
        raise report.error(
            "one stamp does not show the step; pass --step, or --stamp instant.",
            remedy=Remedy("the step (--step)", {"step": "1h"}),
        )
    usual = commonest(pooled)

    steps, is_regular = np.empty(times.size, np.int64), np.ones(times.size, bool)
    for station, rows in rows_of.items():
        own = spacing_of[station]
        step, is_regular[rows] = usual_spacing(own) if own.size else (usual, True)
        # A station with a few scattered rows shows its gaps, not its step.
        if (own % usual == 0).all() and (own == step).sum() < 2:
            step, is_regular[rows] = usual, True
        steps[rows] = step
        _check_step_lasts(stamps[station], own, step, report, is_energy)
    return steps, is_regular


def _distinct(times: Seconds) -> Seconds:
    return times if (times[1:] > times[:-1]).all() else np.unique(times)


def _check_step_lasts(
    stamps: Seconds, spacing: Seconds, step: int, report: Report, is_energy: bool
) -> None:
    run_starts = np.flatnonzero(np.diff(spacing, prepend=-1))
    run_lengths = np.diff(run_starts, append=spacing.size)
    changes = run_starts[(run_lengths >= LASTING_RUN) & (spacing[run_starts] != step)]
    if changes.size:
        other, when = describe_step(int(spacing[changes[0]])), rfc3339(stamps[changes[0]])
        fault = (
            f"the step is {describe_step(step)}, but {other} from {when}; "
            "if the logger was reset, split the file there"
        )
        # An energy over the wrong interval is a wrong power, not just a wrong weight.
        if is_energy:
            raise report.error(f"{fault}, or else pass --step.")
        report.note(f"Warning: {fault}.")

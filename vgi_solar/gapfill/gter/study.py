"""The GTER study of a fill's errors: hide its cases in the sound days, fill them, and score."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from vgi_solar.clock import HOUR, Floats, Mask
from vgi_solar.frames import COMPONENTS
from vgi_solar.gapfill.gter import planting
from vgi_solar.gapfill.gter.days import CASES, CLEAR, DISCARDED, SKY_CLASSES, Day, at_study_step
from vgi_solar.series.scores import scores
from vgi_solar.series.timeseries import TimeSeries

# Hides the measurements under each component's mask, and fills them.
Refill = Callable[[Mapping[str, Mask]], TimeSeries]

DRAWS, ALL = 2, "all"
# The days of a draw are hidden a share at a time, so the rest can train or be substitutes.
# A refill by `best` fits every model anew, so it gets few.
FOLDS = {"best": 2, "gter": 8}
_SEVILLE_PERCENT = {DISCARDED: 32.91, "1": 18.72, "2": 22.88, "3": 20.80, "4": 4.70}
# Fewer days with gaps give no usable frequencies.
MIN_GAPPY_DAYS = 10
# A day with almost no beam has no meaningful relative error.
_MIN_TOTAL_WH = 50.0
MEASURES = ["error", "relative_error", "rmse", "rmser"]
_TRIAL_COLUMNS = ["draw", "date", "case", "ends", "sky_class", "component", "total", *MEASURES]


def frequencies(days: Sequence[Day], series: TimeSeries) -> pd.DataFrame:
    """Each case's `days` at the station, and its `chance` in a draw."""
    possible = planting.possible_cases(series)
    counts = Counter(case_of(day, possible) for day in days)
    table = pd.DataFrame({"case": possible, "days": [counts[case] for case in possible]})
    chance = table["days"].astype(float)
    if chance.sum() < MIN_GAPPY_DAYS:
        # Added, as a hundred days, so that the station's own few cases are still tried.
        chance += table["case"].map(_SEVILLE_PERCENT).fillna(0)
    return table.assign(chance=chance / chance.sum())


def case_of(day: Day, possible: Sequence[str]) -> str:
    """At a station with no beam to lose, the study's cases 2 and 3 are about GHI alone."""
    return day.case if "2" in possible else day.ghi_case


def trials(
    series: TimeSeries,
    refill: Refill,
    folds: int,
    sound: Sequence[Day],
    chances: pd.DataFrame,
    seed: int,
) -> Iterator[pd.DataFrame]:
    """For each refill, a row for every hidden day and component, with signed errors."""
    random = np.random.default_rng(seed)
    for draw in range(1, DRAWS + 1):
        cases = random.choice(chances["case"].to_numpy(str), len(sound), p=chances["chance"])
        for fold in np.array_split(random.permutation(len(sound)), folds):
            drawn = [
                (sound[n], *planting.pattern_of(cases[n], sound[n], series, random)) for n in fold
            ]
            hidden = planting.masks([(day, pattern) for day, pattern, _ in drawn], series)
            filled, rows = refill(hidden), []
            for n, (day, _, at_sunset) in zip(fold, drawn, strict=True):
                letter = ("AC" if day.sky_class == CLEAR else "BD")[at_sunset]
                facts = draw, day.number, str(cases[n]), letter * (cases[n] in ("1", "3"))
                rows += [
                    (*facts, day.sky_class, name, *_scores(name, day, filled, series))
                    for name in COMPONENTS
                    if hidden[name][day.rows].any()
                ]
            yield pd.DataFrame(rows, columns=_TRIAL_COLUMNS)


def _scores(name: str, day: Day, filled: TimeSeries, series: TimeSeries) -> tuple[float, ...]:
    """The study's equations 5.1 to 5.4; NaN where the filler left a gap."""
    rows = day.rows[np.isfinite(series.values[name][day.rows])]
    truth, values = series.values[name][rows].clip(0), filled.values[name][rows].clip(0)
    hours = series.seconds[rows] / HOUR
    total, error = truth @ hours, (values - truth) @ hours
    if np.isnan(error):
        return total, *[np.nan] * len(MEASURES)
    # RMSEr divides by a sum of samples, so only at the study's step does it compare with its own.
    estimated, measured = (at_study_step(one, rows, series) for one in (values, truth))
    rmse, summed = scores(estimated, measured)["rmse"], measured.sum()
    per_cent = 100 if total >= _MIN_TOTAL_WH else np.nan
    return total, error, per_cent * error / max(total, 1), rmse, per_cent * rmse / max(summed, 1e-9)


def tables(trials_table: pd.DataFrame) -> pd.DataFrame:
    """The size of each measure by component, case and sky class, with a row for all classes.

    Cases 1 and 3 are also given by the study's letters.
    """
    sizes = trials_table.assign(**{measure: trials_table[measure].abs() for measure in MEASURES})
    lettered = sizes[sizes["ends"] != ""]
    parts = [
        sizes.assign(sky_class=ALL),
        sizes,
        lettered.assign(case=lettered["case"] + lettered["ends"], sky_class=ALL),
    ]
    keys = ["component", "case", "sky_class", "measure"]
    long = pd.concat(parts).melt(keys[:3], MEASURES, "measure").dropna(subset="value")
    cases = [case + end for case in CASES for end in ("", *"ABCD")]
    for key, order in zip(keys, (COMPONENTS, cases, [ALL, *SKY_CLASSES], MEASURES), strict=True):
        long[key] = long[key].astype("category").cat.set_categories(order)
    groups = long.groupby(keys)["value"]
    table = groups.agg(n="size", median="median", std="std")
    table = table.assign(p90=groups.quantile(0.9), max=groups.max())
    return table.reset_index().astype(dict.fromkeys(keys, "str"))


def annual_figure(
    table: pd.DataFrame, name: str, totals: Sequence[tuple[Day, float]], possible: Sequence[str]
) -> Floats:
    """The study's annual error: each filled day's total times its case's RMSEr, summed.

    It is given for the median RMSEr and for the 90th percentile, in the unit of `totals`.
    """
    own = table[(table["component"] == name) & (table["measure"] == "rmser")]
    groups = zip(own["case"], own["sky_class"], strict=True)
    percents = dict(zip(groups, own[["median", "p90"]].to_numpy(), strict=True))
    figure = np.zeros(2) if percents or not totals else np.full(2, np.nan)
    for day, total in totals:
        case = case_of(day, possible)
        finest = (case + day.ends[0], ALL) if day.ends else (case, day.sky_class)
        figure += np.nan_to_num(total * percents.get(finest, percents.get((case, ALL), 0)) / 100)
    return figure

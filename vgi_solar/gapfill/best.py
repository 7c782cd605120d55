"""The default filler: it keeps every sound measurement, and fills a row from what is known."""

from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np

from vgi_solar.clock import Mask
from vgi_solar.gapfill import closure, learning, published
from vgi_solar.gapfill.estimator import Estimator
from vgi_solar.gapfill.predictors import Evidence, Situation
from vgi_solar.gapfill.sheet import Sheet, by_known
from vgi_solar.gapfill.timeline import Rows, Timeline, blank_days
from vgi_solar.gapfill.witnesses import Witness, testimony

# Rows estimated at once, which bounds the memory of a long outage.
_BATCH = 60_000


def fill_best(
    line: Timeline, witnesses: Sequence[Witness], max_days: int, only: Mask | None = None
) -> Sheet:
    """`max_days` is the longest run of days to fill when nothing at all saw them.

    With `only`, no model is fitted for other rows than those, and there are no intervals.
    """
    sheet, with_bounds = Sheet(line), only is None
    with learning.repeatable():
        closed = closure.close(sheet, with_bounds)
        evidence = Evidence(closed, testimony(witnesses, closed))
        blank = blank_days(closed, evidence.is_known["ghi"])
        is_in_reach = (blank <= max_days) & evidence.is_known["ghi"].any()
        for situation, rows in _situations(evidence, is_in_reach):
            if only is not None and not (rows := rows[only[rows]]).size:
                continue
            estimator = Estimator(evidence, situation, rows, with_bounds)
            for first in range(0, rows.size, _BATCH):
                gaps = estimator.gaps[first : first + _BATCH]
                for name, (values, bounds) in estimator.estimate(gaps).items():
                    method = _method(name, situation)
                    if method == "interpolation":
                        of_blank_days = np.where(blank[gaps.rows] > 0, values, np.nan)
                        sheet.enter(name, gaps.rows, of_blank_days, "climatology", bounds)
                    sheet.enter(name, gaps.rows, values, method, bounds)
    published.split(sheet)
    return sheet


def _situations(evidence: Evidence, is_in_reach: Mask) -> Iterator[tuple[Situation, Rows]]:
    line, heard = evidence.line, evidence.heard
    for known, rows in (*by_known(line, 1), *by_known(line, 0)):
        if known in (("ghi",), ("dni",)):
            yield Situation(known[0]), rows
            continue
        for speaks in product((True, False), repeat=len(heard)):
            kinds = tuple(kind for kind, does in zip(heard, speaks, strict=True) if does)
            is_so = is_in_reach[rows] | bool(kinds or known)
            for kind, index in heard.items():
                is_so &= np.isfinite(index[rows]) == (kind in kinds)
            if is_so.any():
                yield Situation(known[0] if known else None, kinds), rows[is_so]


def _method(name: str, situation: Situation) -> str:
    if situation.known in ("dni", "dhi"):
        return f"from_{situation.known}"
    return "separation" if name != "ghi" else "+".join(situation.witnesses) or "interpolation"

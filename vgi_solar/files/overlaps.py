"""Rows that several files hold."""

import pandas as pd

from vgi_solar.frames import COMPONENTS, is_in_order


def once_each(rows: pd.DataFrame, key: list[str]) -> tuple[pd.DataFrame, list[str]]:
    """Where files overlap, the last one's value stands, as if they were imported in turn.

    `rows` is in the order of the files. Also returns what the user must be told.
    """
    # Stations may follow one another in any order.
    leading = {key[0]: pd.factorize(rows[key[0]])[0]}
    if is_in_order(rows, key) or is_in_order(rows[key].assign(**leading), key):
        return rows, []
    is_shared = rows.duplicated(key, keep=False).to_numpy()
    if not is_shared.any():
        return rows, []
    shared = rows[is_shared]
    by_interval = shared.groupby(key, observed=True)
    clashes = int((by_interval[list(rows.filter(COMPONENTS))].nunique() > 1).any(axis=1).sum())
    # A blank leaves the earlier value.
    filled = shared.assign(**{name: v.array for name, v in by_interval.ffill().items()})
    last = filled.drop_duplicates(key, keep="last")
    notes = [f"The files overlap on {len(last):,} intervals, which were taken once."]
    if clashes:
        notes.append(
            f"Warning: the files disagree on {clashes:,} intervals; the last file's value stands."
        )
    return pd.concat([rows[~is_shared], last]), notes

"""The shape of station and series frames, and how a series names its stations."""

import difflib
import unicodedata
from collections.abc import Collection, Sequence
from os import PathLike

import numpy as np
import pandas as pd

from vgi_solar.errors import InputError

COMPONENTS = ["ghi", "dni", "dhi"]
# Stands for all networks together in the coverage, so no network may take it.
ALL_NETWORKS = "all"
# The product of a station that is validated against the network estimate.
NETWORK_PRODUCT = "network"
# The grade of a station that could not be diagnosed.
NOT_ASSESSED = "not assessed"
_KNOWN = {
    *COMPONENTS,
    *("time", "start", "end", "station", "reliability"),
    *("code", "network", "name", "lat", "lon", "elevation"),
}


def network_name(text: str) -> str:
    """The name as stored: in lower case, and with no dot, which ends it in `network.code`."""
    name = unicodedata.normalize("NFKC", text).strip().lower()
    if not name or "." in name or name == ALL_NETWORKS:
        raise InputError(
            f"'{text}' cannot name a network; choose one with no dot, other than '{ALL_NETWORKS}'."
        )
    return name


def checked_stations(stations: pd.DataFrame) -> pd.DataFrame:
    """One row per station, with its id in `station`."""
    stations = as_frame(stations, "stations")
    require_columns(stations, "stations", ["code", "network", "lat", "lon"])
    if stations.empty:
        raise InputError("The stations frame is empty.")
    if stations[["code", "network"]].isna().any(axis=None):
        raise InputError("Every station needs a code and a network.")
    lat, lon = (numbers(stations, "stations", name) for name in ("lat", "lon"))
    code = stations["code"].astype("str")
    on_earth = (lat.abs() <= 90) & (lon.abs() <= 180)
    if not on_earth.all():
        raise InputError(
            f"Station '{code[~on_earth].iloc[0]}' has no valid lat and lon in degrees."
        )
    network = stations["network"].astype("str").map(network_name)
    checked = pd.DataFrame(
        {
            "station": network + "." + code,
            "network": network,
            "code": code,
            "name": stations.get("name", code),
            "lat": lat,
            "lon": lon,
            "elevation": stations.get("elevation", np.nan),
        }
    ).drop_duplicates(["station", "lat", "lon"])
    repeated = checked["station"][checked["station"].duplicated()]
    if len(repeated):
        raise InputError(f"Station '{repeated.iloc[0]}' has two positions; keep one.")
    return checked.reset_index(drop=True)


def lacks_sensor(stations: pd.DataFrame) -> pd.Series:
    """The stations known to have no radiation sensor, and with no pairs from one they once had."""
    facts = stations.reindex(columns=["has_radiation", "n"])
    return facts["has_radiation"].isin([False]) & ~(facts["n"] > 0)


def as_frame(given: object, what: str, only: Collection[str] = _KNOWN) -> pd.DataFrame:
    """A user's frame with the names in `only` in lower case. A Series is taken for GHI."""
    if isinstance(given, pd.Series):
        name = str(given.name).lower()
        given = given.to_frame(name if name in COMPONENTS else "ghi")
    if not isinstance(given, pd.DataFrame):
        advice = "; read a file with vgi_solar.read_series or read_stations" * _is_path(given)
        raise InputError(f"The {what} must be a DataFrame, not {type(given).__name__}{advice}.")
    lowered = {name: name.strip().lower() for name in given.columns if isinstance(name, str)}
    known = {old: new for old, new in lowered.items() if new in only and new not in lowered}
    frame = given.rename(columns=known) if known else given
    if repeated := [name for name in frame.columns[frame.columns.duplicated()] if name in only]:
        raise InputError(f"The {what} frame has two columns called {repeated[0]}; keep one.")
    return frame


def _is_path(given: object) -> bool:
    return isinstance(given, str | PathLike)


def require_columns(frame: pd.DataFrame, what: str, names: Sequence[str]) -> None:
    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"The {what} must be a DataFrame, not {type(frame).__name__}.")
    missing = [name for name in names if name not in frame.columns]
    if missing:
        raise InputError(f"The {what} frame lacks the column {', '.join(missing)}.")


def numbers(frame: pd.DataFrame, what: str, column: str) -> pd.Series:
    try:
        return frame[column].astype(float)
    except (TypeError, ValueError) as error:
        raise InputError(f"The {what} frame's {column} must be numbers ({error}).") from None


def require_zone(times: pd.Series, what: str) -> None:
    if not isinstance(times.dtype, pd.DatetimeTZDtype) or times.isna().any():
        raise InputError(
            f"The {what} frame's {times.name} must be date-times with a zone and no blanks; "
            "see pandas.to_datetime and Series.dt.tz_localize."
        )


class StationFinder:
    """Turns what a file calls a station, its code or its `network.code`, into the id."""

    def __init__(self, stations: pd.DataFrame, network: str | None = None) -> None:
        self._scope = ""
        if network is not None:
            known = ", ".join(sorted(set(stations["network"]))) or "none"
            stations = stations[stations["network"] == network_name(network)]
            if stations.empty:
                raise InputError(
                    f"There is no network '{network}' (known: {known}); import its stations first."
                )
            self._scope = f" in network '{network}'"
        self.stations = stations
        self._ids: dict[str, set[str]] = {}
        self._ids_any_case: dict[str, set[str]] = {}
        for station, code in zip(stations["station"], stations["code"], strict=True):
            for label in (station, code):
                self._ids.setdefault(label, set()).add(station)
                self._ids_any_case.setdefault(label.casefold(), set()).add(station)

    def candidates(self, label: str) -> list[str]:
        return sorted(self._ids.get(label) or self._ids_any_case.get(label.casefold(), set()))

    def __call__(self, label: str) -> str:
        matches = self.candidates(label)
        if len(matches) == 1:
            return matches[0]
        if matches:
            raise InputError(
                f"station '{label}' could be {' or '.join(matches)}; "
                "write it as network.code, or pass --network."
            )
        # A spreadsheet strips leading zeros, so those codes are the first suspects.
        similar = [code for code in self._ids if code.lstrip("0") == label.lstrip("0")]
        similar += difflib.get_close_matches(label, self._ids, n=1, cutoff=0.8)
        hint = f" (the closest is '{similar[0]}')" if similar else ""
        raise InputError(
            f"station '{label}' is unknown{self._scope}{hint}; "
            "add it to the stations first, or correct the code."
        )


def is_in_order(rows: pd.DataFrame, key: list[str]) -> bool:
    """Whether the rows are sorted by a key with no repeats, which is much cheaper than sorting."""
    is_later = np.zeros(max(len(rows) - 1, 0), bool)
    for name in reversed(key):
        column = rows[name]
        values = (column.cat.codes if column.dtype == "category" else column).to_numpy()
        is_later = (values[1:] > values[:-1]) | ((values[1:] == values[:-1]) & is_later)
    return bool(is_later.all())

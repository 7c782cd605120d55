"""Score the diagnosis on real networks, with simulated gains and haze planted in them."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

import vgi_solar
from benchmarks.network.networks import Frames, load
from vgi_gis.geodesy import distance_km

# The thresholds were chosen on the halves of 2022.
HALVES = [("2023-01-01", "2023-07-01"), ("2023-04-01", "2023-10-01"), ("2023-07-01", "2024-01-01")]
GAIN_ERRORS = {"hourly": (0.08, 0.12), "daily": (0.15, 0.25)}
LEVEL_KINDS = ["gain", "drift", "unit"]
DRAWS = 2
# Haze takes this share of the light at the stations within it, for this long.
HAZE_LOSS, HAZE_DAYS, HAZY_STATIONS = 0.2, 45, 8
SMOKY = ["th17", "th20", "th21", "th24", "th28", "th46"]
SHADED = ["th10", "th30", "th38"]


def gains(halves: list[tuple[str, str]] = HALVES, draws: int = DRAWS) -> pd.DataFrame:
    """A fifth of KNMI's stations get a gain. It is named if its size is right to 5 points."""
    rng, rows = np.random.default_rng(0), []
    for first, last in halves:
        stations, hourly, _ = load("knmi_hourly", first, last)
        for step, (least, most) in GAIN_ERRORS.items():
            ground = hourly if step == "hourly" else daily_means(hourly)
            for _ in range(draws):
                codes = rng.choice(stations["code"], round(len(stations) / 5), replace=False)
                errors = rng.uniform(least, most, codes.size) * rng.choice([-1, 1], codes.size)
                factors = pd.Series(1 + errors, codes)
                planted = ground["ghi"] * ground["station"].map(factors).fillna(1)
                found = _faults(Frames(stations, ground.assign(ghi=planted), None))
                is_right = (found["size"] - found["code"].map(factors)).abs() <= 0.05
                named = set(found["code"][is_right & (found["kind"] == "gain")])
                sound = set(ground["station"]) - set(codes)
                blamed = sound & set(found["code"])
                rows.append((step, first, codes.size, len(named), len(sound), len(blamed)))
    table = pd.DataFrame(rows, columns=["step", "from", "planted", "named", "sound", "blamed"])
    table = pd.concat([table, table.assign(**{"from": "all"})]).groupby(["step", "from"]).sum()
    shares = {
        "named_%": table["named"] / table["planted"],
        "blamed_%": table["blamed"] / table["sound"],
    }
    return table.assign(**{name: 100 * share for name, share in shares.items()}).reset_index()


def haze(year: int = 2023) -> pd.DataFrame:
    """Eight stations around one place are dimmed together, with a sharp edge to the rest."""
    cases = {
        "knmi_hourly": (f"{year}-03-01", f"{year}-09-01", f"{year}-05-01"),
        "thailand_15min": ("2023-01-01", "2023-06-01", "2023-01-20"),
    }
    rows = []
    for name, (first, last, since) in cases.items():
        network = load(name, first, last)
        stations, ground = network.stations, network.ground
        days = (ground["start"] - pd.Timestamp(since, tz="UTC")).dt.days
        before = set(_faults(network).query("kind in @LEVEL_KINDS")["code"])
        is_during = days.between(0, HAZE_DAYS - 1)
        for place, codes in _regions(stations[stations["code"].isin(ground["station"][is_during])]):
            is_hazy = ground["station"].isin(codes) & is_during
            hazy = ground.assign(ghi=ground["ghi"] * (1 - HAZE_LOSS * is_hazy))
            found = _faults(network._replace(ground=hazy), with_references=True)
            blamed = set(found.query("kind in @LEVEL_KINDS")["code"]) - before
            told = set(found.query("kind == 'reference'")["code"])
            rows.append((name, place, len(blamed & codes), len(blamed - codes), len(told & codes)))
    columns = ["network", "haze", "blamed_of_8", "blamed_outside", "reference_findings_of_8"]
    return pd.DataFrame(rows, columns=columns)


def smoke() -> pd.DataFrame:
    """Thailand as it is: the northern smoke season, and the faults that plots show."""
    found = _faults(load("thailand_15min"), with_references=True)
    in_season = (found["start"] < "2023-05-01") & (found["end"] > "2023-02-01")
    rows = []
    for code in [*SMOKY, "th22", *SHADED]:
        own = found[(found["code"] == code) & (in_season | (code in SHADED))]
        level = own[own["kind"].isin(LEVEL_KINDS)]
        sizes = ", ".join(f"{f.kind} {f.size:.2f}" for f in level.itertuples()) or "none"
        rows.append((code, sizes, *((own["kind"] == k).sum() for k in ("reference", "shade"))))
    return pd.DataFrame(rows, columns=["station", "gain_drift_or_unit", "reference", "shade"])


def daily_means(hourly: pd.DataFrame) -> pd.DataFrame:
    days = hourly.groupby(["station", hourly["start"].dt.floor("D")])["ghi"].agg(["mean", "count"])
    whole = days["mean"][days["count"] == 24].rename("ghi").reset_index()
    return whole.assign(end=whole["start"] + pd.Timedelta("1D"))


def _regions(stations: pd.DataFrame) -> Iterator[tuple[str, set[str]]]:
    lat, lon = stations["lat"], stations["lon"]
    centres = {
        "east": (lat[lon.idxmax()], lon.max()),
        "centre": (lat.median(), lon.median()),
        "south": (lat.min(), lon[lat.idxmin()]),
    }
    for place, centre in centres.items():
        nearest = np.argsort(np.asarray(distance_km(lat, lon, *centre)))[:HAZY_STATIONS]
        yield place, set(stations["code"].iloc[nearest])


def _faults(network: Frames, with_references: bool = False) -> pd.DataFrame:
    found = vgi_solar.diagnose(*network).findings
    found = found.assign(code=found["station"].str.partition(".")[2] if len(found) else "")
    # The map's doubts about platforms at sea are no judgement of the readings.
    found = found[found["evidence"] != "map"]
    return found if with_references else found[found["kind"] != "reference"]

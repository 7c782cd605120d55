"""Plant one fault at a time in SURFRAD windows, and score each station as tuned on the others.

"Alone" is with no satellite.
"""

import json
import subprocess
import tempfile
from concurrent.futures import Executor
from dataclasses import astuple
from itertools import repeat
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.diagnosis import records, trials
from benchmarks.diagnosis.trials import Trial
from benchmarks.planting import PLANTERS
from vgi_solar.diagnosis.findings import TOLERANCES, Tolerances

# Sound windows decide the rarest event, so there are this many times more of them.
MORE_SOUND = 3
# The peer's smallest shift but 0.
PEER_SHIFT_MIN = 15
PEER_BATCH = 44


def run(pool: Executor, seed: int, windows: int, peer_python: str | None) -> dict[str, bool]:
    codes = list(records.surfrad())
    drawn = [
        Trial(seed, code, kind, number)
        for code in codes
        for kind in PLANTERS
        for number in range(windows * (MORE_SOUND if kind == "sound" else 1))
    ]

    sound = [trial for trial in drawn if trial.kind == "sound"]
    measured = pd.DataFrame(pool.map(measure, sound), [trial.code for trial in sound])
    held_out = {code: trials.tuned(measured.drop(code)) for code in codes}
    for code, tolerances in held_out.items():
        print(f"Tuned without {code}: {trials.described(tolerances)}")
    print(f"Tuned on all: {trials.described(trials.tuned(measured))}")
    print(f"Shipped: {trials.described(TOLERANCES)}")

    def scored(some: list[Trial]) -> pd.DataFrame:
        tolerances = [held_out[trial.code] for trial in some]
        seen, alone = (
            pd.DataFrame(pool.map(score, some, tolerances, repeat(has_satellite), chunksize=8))
            for has_satellite in (True, False)
        )
        return seen.join(alone[["caught", "named"]].add_suffix(" alone"))

    ours = scored(drawn)
    shares = ours.filter(regex="caught|named")
    if peer_python:
        batches = [drawn[at : at + PEER_BATCH] for at in range(0, len(drawn), PEER_BATCH)]
        peer = pd.concat(pool.map(run_peer, batches, repeat(peer_python)), ignore_index=True)
        shares = shares.join(peer_alarms(peer, ours))

    is_sound = ours["kind"] == "sound"
    show("By fault, %", 100 * shares.groupby(ours["kind"], sort=False).mean())
    show("All faults, %", 100 * shares[~is_sound].mean().to_frame("all").T)
    show("Faults by station, %", 100 * shares[~is_sound].groupby(ours["code"]).mean())
    show("Sound windows blamed, %", 100 * shares[is_sound].groupby(ours["code"]).mean())
    errors = ours.groupby("kind", sort=False)["error"].median().dropna()
    show("Median error of size (gain and unit in points)", errors.to_frame().T)
    if peer_python:
        missed = (peer["shift"] - ours["size"])[ours["kind"] == "clock"].abs().median()
        print(f"pvanalytics' median error of clock size: {missed:.1f}")

    targets = {
        "95 % caught": ours["caught"][~is_sound].mean() >= 0.95,
        "95 % named": ours["named"][~is_sound].mean() >= 0.95,
        "5 % of sound windows blamed": ours["caught"][is_sound].mean() <= 0.05,
        "clock within 7 minutes": errors["clock"] <= 7,
        "gain within 4 points": errors["gain"] <= 4,
    }
    print(f"\n{len(drawn)} windows, {is_sound.sum()} of them sound.")
    return targets


def measure(trial: Trial) -> dict[str, float]:
    return trials.diagnosed(trial, TOLERANCES).measured


def score(trial: Trial, tolerances: Tolerances, with_satellite: bool) -> dict[str, object]:
    found = trials.diagnosed(trial, tolerances, with_satellite).findings
    right = [finding for finding in found if finding.kind == trial.kind]
    size, error = trial.case().size, np.nan
    if right:
        estimate = max(right, key=lambda finding: finding.impact).size
        error = abs(estimate - size) * {"gain": 100, "unit": 100 / size}.get(trial.kind, 1)
    return {
        "code": trial.code,
        "kind": trial.kind,
        "size": size,
        # A `reference` finding blames the satellite, not the station.
        "caught": any(finding.kind != "reference" for finding in found),
        "named": bool(right) and len(found) <= 2,
        "error": error,
    }


def run_peer(batch: list[Trial], python: str) -> pd.DataFrame:
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, f"{at}.parquet") for at in range(len(batch))]
        for trial, path in zip(batch, paths, strict=True):
            lat, lon, metres = astuple(records.surfrad()[trial.code].site)
            trial.case().ground.assign(lat=lat, lon=lon, m=metres).to_parquet(path)
        lines = subprocess.check_output([python, Path(__file__).with_name("peer.py"), *paths])
    return pd.DataFrame(map(json.loads, lines.splitlines()))


def peer_alarms(peer: pd.DataFrame, ours: pd.DataFrame) -> pd.DataFrame:
    """A share of failures is an alarm if it passes the worst at the other, sound, stations."""
    alarms = pd.DataFrame({"pva shift": peer["shift"].abs() >= PEER_SHIFT_MIN})
    for check in ("qcrad", "daily"):
        worst = peer[check][ours["kind"] == "sound"].groupby(ours["code"]).max()
        alarms[f"pva {check}"] = peer[check] > ours["code"].map(lambda c, w=worst: w.drop(c).max())
    return alarms.assign(**{"pva any": alarms.any(axis=1)})


def show(title: str, table: pd.DataFrame) -> None:
    print(f"\n{title}\n{table.round(1).to_string()}")

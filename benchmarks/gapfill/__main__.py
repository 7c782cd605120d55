"""Score `fill` on measurements hidden from it. Exits 1 if a target is missed.

Tune the filler on the development records alone, and keep the others for scoring.
"""

import argparse
import sys
from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd

from benchmarks.gapfill import speed, stations, trials

# What is checked, with its figure and whether it meets the target.
Checks = Iterator[tuple[str, float, bool]]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"of {', '.join(PARTS)}; by default, all")
    parser.add_argument("--seed", type=int, default=100)
    parser.add_argument("--records", choices=stations.SURFRAD_YEARS, default="scored")
    options = parser.parse_args()
    if unknown := set(options.parts) - set(PARTS):
        parser.error(f"there is no part {', '.join(unknown)}")
    checks = []
    # Speed is first: a child's peak memory starts from its parent's.
    for part in options.parts or PARTS:
        checks += PARTS[part](options.records, options.seed)
    print()
    for name, figure, is_met in checks:
        print(f"{'met   ' if is_met else 'MISSED'} {name}: {figure:.3f}")
    return int(not all(is_met for _, _, is_met in checks))


def timed(records: str, seed: int) -> Checks:
    table = pd.DataFrame(map(speed.through_the_commands, stations.THREE_COMPONENTS[records]))
    show("A one-minute year through qc, then fill", table.set_index("station"))
    yield "most CPU seconds, under 60", table["cpu_s"].max(), table["cpu_s"].max() < 60
    yield "most MiB, under 1024", table["peak_mib"].max(), table["peak_mib"].max() < 1024


def ghi(records: str, seed: int) -> Checks:
    network = stations.surfrad(*stations.SURFRAD_YEARS[records])
    rows = pd.concat(trials.ghi_gaps(one, seed) for one in network)

    def scores(some: pd.DataFrame) -> pd.Series:
        errors = rmse(some, "satellite", "interpolated", "best")
        ratio = errors["best"] / errors.drop("best").min()
        return pd.Series(
            {"n": len(some), **errors, "ratio": ratio, **some[["held", "width"]].mean()}
        )

    table = rows.groupby("minutes").apply(scores)
    show("GHI gaps on SURFRAD: RMSE in W/m²", table)
    show("By station", rows.groupby(["minutes", "station"]).apply(scores))
    for minutes, row in table.iterrows():
        yield f"GHI, {minutes} min, ratio at most 0.88", row["ratio"], row["ratio"] <= 0.88
        yield covers(f"GHI, {minutes} min", row["held"])

    published = pd.concat(map(trials.without_beam, network))
    show("DNI where none is given (DIRINT)", published.groupby("station")[["held", "width"]].mean())
    yield covers("DNI where none is given", published["held"].mean())


def dni(records: str, seed: int) -> Checks:
    years = [stations.radiometric(name, 10) for name in stations.THREE_COMPONENTS[records]]
    rows = pd.concat(trials.dni_days(one, seed) for one in years)

    def scores(some: pd.DataFrame) -> pd.Series:
        errors = rmse(some, "dirint", "gter_seville", "gter_own", "best")
        shares = some[["held", "dhi_held", "gter_held"]].mean()
        ratio, mean = errors["best"] / errors["dirint"], some["truth"].mean()
        return pd.Series({"n": len(some), "mean": mean, **errors, "ratio": ratio, **shares})

    table = rows.groupby("station").apply(scores)
    show("Whole days of DNI at 10 minutes: RMSE in W/m²", table)
    yield "DNI, mean ratio at most 0.80", table["ratio"].mean(), table["ratio"].mean() <= 0.8
    for name, held in table["held"].items():
        yield covers(f"DNI, {name}", held)

    together = pd.concat(trials.all_components(one, seed) for one in years)
    held = together.pivot_table("held", "station", "component")
    show("Share held in gaps of all three components, with no satellite", held)
    for name, share in held.mean().items():
        yield covers(f"{name.upper()} in gaps of all three", share)


def annual(records: str, seed: int) -> Checks:
    with_beam = [stations.radiometric(name, 60) for name in stations.THREE_COMPONENTS[records]]
    with_beam += stations.hourly_surfrad(stations.SURFRAD_YEARS[records][1])
    # Each network's stations, and the draws of outages at each.
    groups = {
        "with DNI": (with_beam, 3),
        "GHI alone": (stations.knmi(stations.KNMI_YEAR[records]), 1),
    }
    rows = pd.concat(
        trials.annual_total(one, seed + draw, method).assign(stations=group)
        for group, (years, draws) in groups.items()
        for one in map(trials.completed, years)
        for method in ("best", "gter")
        for draw in range(draws)
    )
    table = rows.groupby(["method", "stations", "component"]).agg(
        totals=("held", "size"), held=("held", "sum"), half_width=("half_width", "median")
    )
    show("Annual totals with planted outages, and the interval's half-width in %", table)
    for method, held in rows.groupby("method")["held"].mean().items():
        yield covers(f"Annual totals, {method}", held)


def rmse(rows: pd.DataFrame, *methods: str) -> pd.Series:
    errors = rows[list(methods)].sub(rows["truth"], axis=0)
    return np.sqrt((errors**2).mean(skipna=False))


def covers(name: str, held: float) -> tuple[str, float, bool]:
    return f"{name}, share held from 0.85 to 0.95", held, 0.85 <= held <= 0.95


def show(title: str, table: pd.DataFrame) -> None:
    cells = table.to_string(float_format=lambda x: f"{x:.3f}" if x < 2 else f"{x:.1f}")
    print(f"\n{title}\n{cells}", flush=True)


PARTS: dict[str, Callable[[str, int], Checks]] = {
    "speed": timed,
    "ghi": ghi,
    "dni": dni,
    "annual": annual,
}

if __name__ == "__main__":
    sys.exit(main())

"""Check sound stations one calendar month at a time, and count the months that blame them."""

from collections.abc import Iterator

import pandas as pd

from benchmarks.diagnosis import records
from vgi_solar.diagnosis.examine import examine

LEAST_DAYS = 15
MOST_BLAMED = 0.02


def run() -> dict[str, bool]:
    checks = pd.DataFrame(one for code in records.sound() for one in _checks(code))
    counts = checks.groupby(["network", "satellite"]).agg(
        months=("blamed", "size"),
        assessed=("assessed", "sum"),
        blamed=("blamed", "sum"),
        doubted=("doubted", "sum"),
    )
    print(f"\nSound stations by month\n{counts.to_string()}")
    print(checks[checks["blamed"]][["code", "month", "satellite", "kinds"]].to_string(index=False))
    worst = checks.groupby("satellite")["blamed"].mean().max()
    return {"2 % of sound months blamed": worst <= MOST_BLAMED}


def _checks(code: str) -> Iterator[dict[str, object]]:
    record = records.sound()[code]
    months = record.ground["start"].dt.tz_localize(None).dt.to_period("M")
    for month, rows in record.ground.groupby(months):
        if rows["start"].dt.day.nunique() < LEAST_DAYS:
            continue
        for products in [{}, *filter(None, [record.products_during(rows)])]:
            result = examine(record.site, records.series_of(rows), products)
            kinds = [finding.kind for finding in result.findings if finding.kind != "reference"]
            yield {
                "network": record.network,
                "code": code,
                "month": str(month),
                "satellite": bool(products),
                "assessed": not result.obstacle,
                "blamed": bool(kinds),
                "doubted": bool(result.doubts),
                "kinds": " ".join(kinds),
            }

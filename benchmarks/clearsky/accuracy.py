"""The models against reference values and measurements, and the forecasts a day ahead."""

from collections.abc import Iterator
from pathlib import Path

import pandas as pd

import vgi_solar
from benchmarks.clearsky import records
from vgi_solar.frames import COMPONENTS
from vgi_solar.series.scores import scores

# The days up to this one helped to choose the form of `adapted`.
FIRST_UNSEEN_DAY = "2024-06-28"


def check(data: Path) -> Iterator[tuple[str, bool]]:
    """Print the figures, and yield each target with whether it was met."""
    worst = max(records.reference_errors(pd.read_csv(data / "clear_sky/reference.csv")).values())
    yield f"the reference values within 0.01 W/m² ({worst:.5f})", worst <= 0.01

    for read in (records.palaiseau, records.cabauw):
        record, name = read(data), read.__name__
        for with_its_zenith, sun in ((True, "its own zenith angles"), (False, "our sun")):
            found = records.model_scores(record, with_its_zenith)[["nmbe", "nrmse"]]
            off = abs(found - records.expected_scores(name)).max(axis=None)
            yield f"{name}'s scores within 0.3 points, with {sun} ({off:.2f})", off <= 0.3
        show(f"{name}, %", found.unstack(sort=False))

    record = records.palaiseau(data)
    samples = vgi_solar.compare_clear_sky(
        record.ground, *record.site, atmosphere=record.rows, clear="all"
    ).samples
    whole = side_by_side(samples, ["adapted", "rest2"])
    show("Palaiseau, each day adapted to the earlier ones, %", whole)
    unseen = samples[samples["start"] >= FIRST_UNSEEN_DAY]
    show(f"From {FIRST_UNSEEN_DAY}, %", side_by_side(unseen, ["adapted", "rest2"]))
    for name, most in (("ghi", 1.8), ("dni", 2.0)):
        nrmse = whole.loc[(name, "adapted"), "nrmse"]
        yield f"adapted's {name} within {most} % at Palaiseau ({nrmse:.2f})", nrmse <= most

    record = records.carpentras(data)
    for rule in ("dni", "ghi"):
        samples = vgi_solar.compare_clear_sky(record.ground, *record.site, clear=rule).samples
        table = side_by_side(samples, ["gter", "adapted", "rest2"])
        show(f"Carpentras a day ahead, with no atmosphere, clear by {rule}, %", table)


def side_by_side(samples: pd.DataFrame, models: list[str]) -> pd.DataFrame:
    """Over the samples that all the models have."""
    rows = {}
    for name in COMPONENTS:
        shared = samples.dropna(subset=[f"{model}_{name}" for model in models])
        for model in models:
            rows[name, model] = scores(
                shared[f"{model}_{name}"].to_numpy(), shared[name].to_numpy()
            )
    return pd.DataFrame(rows.values(), pd.MultiIndex.from_tuples(rows))[["n", "nmbe", "nrmse"]]


def show(title: str, table: pd.DataFrame) -> None:
    print(f"\n{title}\n{table.round(2).to_string()}", flush=True)

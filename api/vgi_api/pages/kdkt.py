"""The page of `kdkt`."""

from collections.abc import Iterator

import numpy as np
from matplotlib.figure import Figure

from vgi_api.charts import figures
from vgi_api.pages.blocks import Block, Bullets, Heading, Notice, Paragraph, Plot, Table
from vgi_solar.quality import wording
from vgi_solar.quality.kdkt import TARGETS, KdKt

KT = np.linspace(0, 1, 201)
_MEANINGS = {"kd": "Kd = DHI / GHI", "kdd": "KdD = (GHI − DNI·cos z) / GHI"}


def kdkt_blocks(fitted: KdKt) -> Iterator[Block]:
    """The page's contents: the curves and the ranking for each diffuse fraction."""
    yield from map(Notice, fitted.notes)
    for target, models in fitted.models.groupby("target"):
        best, own = models.iloc[0], models[models["is_fitted"]]
        yield Heading(_MEANINGS[target])
        yield Paragraph(
            f"Over {best['n']:,} hours with the sun above 10°, {best['model']} fits best, with an "
            f"RMSE of {best['rmse']:.3f}."
        )
        groups = {"Fitted here": own, "Published": models[~models["is_fitted"]]}
        yield Plot(
            [
                _curves(fitted, target, title, list(group["model"]))
                for title, group in groups.items()
                if len(group)
            ],
            caption="Each dot is an hour that the quality control kept.",
            alt=f"{TARGETS[target]} against the clearness index, with the models' curves.",
        )
        yield Table(
            wording.ranking(models),
            caption="RESNORM is the sum of squared residuals. The last column scores each fit on "
            "days that it was not fitted to.",
            formats={"RESNORM": ",.2f", "RMSE": ".4f", "MBE": "+.4f", "RMSE, unseen days": ".4f"},
        )
        yield Bullets([f"{model.model}: {model.formula}" for model in own.itertuples()])


def _curves(fitted: KdKt, target: str, title: str, models: list[str]) -> Figure:
    with figures.new(height=3.2) as (figure, axes):
        axes.plot(fitted.hours["kt"], fitted.hours[target], ".", ms=1.5, color="#b8b8b8")
        for model, dashes in zip(models, ["-", "--", "-.", ":", (0, (5, 1))], strict=False):
            axes.plot(KT, fitted.curves[target, model](KT), linestyle=dashes, label=model)
        axes.set(title=title, xlabel="Kt", ylabel=TARGETS[target], xlim=(0, 1), ylim=(0, 1.15))
        axes.legend(loc="lower left")
    return figure

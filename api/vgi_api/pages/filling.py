"""The page of `fill`: what was filled and how, a calendar of the gaps, and some filled days."""

from collections.abc import Iterator

import pandas as pd
from matplotlib.figure import Figure

from vgi_api.charts import figures
from vgi_api.charts.time_plots import COMPONENT_COLOURS, calendar, day_plot, local_mean_time
from vgi_api.pages.blocks import Block, Bullets, Heading, Notice, Paragraph, Plot, Table
from vgi_solar.clock import DAY, HOUR, Seconds, to_datetimes, to_seconds
from vgi_solar.frames import COMPONENTS
from vgi_solar.gapfill.from_frames import Filled
from vgi_solar.gapfill.gter.days import UNKNOWN
from vgi_solar.gapfill.methods import CLOSURE, MEASURED, METHODS, NIGHT, UNFILLED
from vgi_solar.series.steps import step_of

# The calendar's colours, each with its methods. A later one wins a cell that they share.
_KINDS = {
    "Measured": ("#d9e4ec", [MEASURED]),
    "Closure": (figures.GREEN, [CLOSURE, "from_dni", "from_dhi"]),
    "Split from GHI": (figures.SKY, ["separation", "dirint", "kd_model"]),
    "Edges": (figures.BLUE, ["interpolation", "clear_edge", "horizon_line"]),
    "Satellite, neighbours": (figures.ORANGE, ["satellite", "neighbours", "satellite+neighbours"]),
    "Other days": (figures.PURPLE, ["climatology", "donor"]),
    "Unfilled": (figures.BLACK, [UNFILLED]),
}
_DAYS_DRAWN, _MOST_LISTED = 8, 60


def blocks(filled: Filled, lon: float) -> Iterator[Block]:
    """The page's contents. `lon` [°] sets the local time of its charts."""
    yield Paragraph(conclusion(filled))
    if len(filled.unfilled):
        yield Notice(f"Stretches that stay empty: {len(filled.unfilled):,}. They are listed below.")
    if filled.notes:
        yield Bullets(filled.notes)
    summary = filled.summary.rename(columns=str.upper).rename(columns={"METHOD": "Method"})
    yield Table(summary.assign(Meaning=summary["Method"].map(METHODS)), "Values by method.")

    start, end = to_seconds(filled.values["start"]), to_seconds(filled.values["end"])
    times = local_mean_time((start + end) // 2, lon)
    rows = filled.values.assign(
        date=to_datetimes(times // DAY * DAY).tz_localize(None), hour=times % DAY / HOUR
    )
    yield Heading("Calendar of gaps")
    for name in COMPONENTS:
        yield Plot(
            _calendar(rows, name, times, step_of(start, end)),
            f"Where each value of {name.upper()} came from. Time is local mean solar time.",
            f"Dates against time of day, coloured by the source of {name.upper()}.",
        )
    if len(days := _days_to_draw(filled.days)):
        yield Heading("Filled days")
        yield Plot(
            [_day(rows[rows["date"] == day["date"]], day) for _, day in days.iterrows()],
            "Solid lines are measured. Dashed ones are filled, within their 90 % intervals.",
            "GHI, DNI and DHI through one day.",
        )
    yield Heading("Days")
    counts = pd.crosstab(filled.days["case"], filled.days["sky_class"]).rename_axis("Case")
    yield Table(counts.rename(columns=str.capitalize).reset_index(), "Days by GTER case and sky.")
    if len(filled.unfilled):
        more = f" The first {_MOST_LISTED}." * (len(filled.unfilled) > _MOST_LISTED)
        stretches = filled.unfilled.head(_MOST_LISTED).set_axis(["From, UTC", "To, UTC"], axis=1)
        yield Table(stretches, f"What stays empty.{more}")


def conclusion(filled: Filled) -> str:
    """One sentence on how much was filled and how much stays empty."""
    if filled.days.empty:
        return "The sun never rises in this series; its gaps were filled with zeros."
    means = filled.days.mean(numeric_only=True)
    shares = ", ".join(f"{means[f'{name}_filled']:.1%} of {name.upper()}" for name in COMPONENTS)
    empty = means.filter(like="_unfilled").max()
    rest = f"{empty:.1%} stays empty" if empty else "none stays empty"
    return f"Of the daylight of {len(filled.days):,} days, {shares} was filled; {rest}."


def _calendar(rows: pd.DataFrame, name: str, times: Seconds, step_s: int) -> Figure:
    kinds = {method: n for n, (_, methods) in enumerate(_KINDS.values()) for method in methods}
    colours = {label: colour for label, (colour, _) in _KINDS.items()}
    kind = rows[f"{name}_method"].astype("str").map(kinds)
    return calendar(name.upper(), times, kind, step_s, colours)


def _days_to_draw(days: pd.DataFrame) -> pd.DataFrame:
    """The most filled day of each case and sky class, then the next, so that each kind is shown."""
    share = days[[f"{name}_filled" for name in COMPONENTS]].sum(axis=1)
    ranked = days.loc[share[share > 0].sort_values(ascending=False, kind="stable").index]
    turn = ranked.groupby(["case", "sky_class"]).cumcount().sort_values(kind="stable")
    return ranked.loc[turn.index[:_DAYS_DRAWN]].sort_values("date")


def _day(rows: pd.DataFrame, day: pd.Series) -> Figure:
    is_lit = (rows["ghi_method"] != NIGHT) & ~(rows["ghi"] <= 1)
    rows = rows[is_lit.cummax() & is_lit[::-1].cummax()] if is_lit.any() else rows
    sky = "" if day["sky_class"] == UNKNOWN else f", {day['sky_class']}"
    with day_plot(f"{day['date']:%Y-%m-%d}{sky}") as (figure, axes):
        for name, colour in COMPONENT_COLOURS.items():
            is_measured = rows[f"{name}_method"] == MEASURED
            is_joined = ~(is_measured & is_measured.shift(1, fill_value=True))
            is_joined |= ~is_measured.shift(-1, fill_value=True)
            times, values = rows["hour"], rows[name]
            axes.plot(times, values.where(is_measured), color=colour, lw=0.9, label=name.upper())
            axes.plot(times, values.where(is_joined), color=colour, lw=0.9, ls="--")
            low, high = (rows[f"{name}_{end}"].fillna(values) for end in ("low", "high"))
            axes.fill_between(times, low, high, where=is_joined, color=colour, alpha=0.15, lw=0)
    return figure

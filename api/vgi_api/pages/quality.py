"""The page of `qc`."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from vgi_api.charts import figures
from vgi_api.charts.time_plots import COMPONENT_COLOURS, calendar, day_plot, local_mean_time
from vgi_api.pages.blocks import Block, Bullets, Heading, Notice, Paragraph, Plot, Table
from vgi_api.pages.kdkt import KT
from vgi_solar.clock import DAY, HOUR, Seconds, to_datetimes, to_seconds
from vgi_solar.quality import lujan, wording
from vgi_solar.quality.control import FLAGS
from vgi_solar.quality.curves import LUJAN
from vgi_solar.quality.summary import Quality
from vgi_solar.series.steps import step_of

_COLOURS = {"sound": figures.SKY, "suspect": figures.ORANGE, "rejected": "#a31515", "missing": "w"}
_MARKERS = {"sound": ".", "suspect": "^", "rejected": "x"}
_DAYS_SHOWN = 6


def quality_blocks(quality: Quality, lon: float) -> Iterator[Block]:
    """The page's contents. `lon` [°] sets the local time of its charts."""
    names = list(quality.summary.index)
    start, end = to_seconds(quality.values["start"]), to_seconds(quality.values["end"])
    times = local_mean_time((start + end) // 2, lon)
    day, clock = np.divmod(times, DAY)
    values = quality.values.assign(day=day, clock=clock)

    yield Table(
        wording.flag_shares(quality),
        caption="A suspect value fails a test but is kept: real skies fail each now and then.",
        formats={f"{flag.capitalize()}, %": ".2f" for flag in FLAGS},
    )
    yield Bullets([*wording.rejections(quality), *wording.scores(quality)])
    yield from map(Notice, quality.notes)
    yield Heading("When")
    yield Plot(
        [_calendar(values, name, times, step_of(start, end)) for name in names],
        caption="The worst flag in each ten minutes, by the stamps as they came. White is "
        "missing. At night, suspect is mostly a thermal offset below −2 W/m².",
        alt="Flags by date and time of day.",
    )
    if days := _worst_days(values, names):
        yield Plot(
            [_day(values[values["day"] == day], names) for day in days],
            caption="The days with most rejections. Crosses mark the rejected values.",
            alt="A day's irradiance.",
        )
    yield from _hourly_blocks(quality, names)
    if quality.clock["measured"].notna().any() or quality.clock["applied"].any():
        yield Heading("Clock")
        yield Plot(
            _clock(quality.clock),
            caption="Minutes to add to the stamps. A clear day is good to 5 or 10 minutes, and "
            "only runs of days that agree are corrected.",
            alt="The clock's shift by date.",
        )
    yield Heading("Tests")
    if len(failures := wording.failures(quality)):
        yield Table(failures, "The tests that daylight values failed.", {"% of tested": ".2f"})
    else:
        yield Paragraph("No daylight value failed a test.")


def _hourly_blocks(quality: Quality, names: list[str]) -> Iterator[Block]:
    hours = quality.hours
    ratios = {"dhi": "kd", "dni": "kb"}
    shown = [name for name, ratio in ratios.items() if name in names and hours[ratio].notna().any()]
    if not shown:
        return
    yield Heading("Hours")
    yield Plot(
        [_ratio_against_kt(quality, name, ratios[name]) for name in shown],
        caption="Grey steps, where a Kt bin has enough hours, are 2σ either side of its mean.",
        alt="Flagged hours against the clearness index.",
    )
    if envelopes := quality.fits.envelopes:
        yield Plot(
            [_envelope(hours, envelope) for envelope in envelopes],
            caption="The Gompertz envelopes of the direct, margin included.",
            alt="Kn against Kt.",
        )
    if len(shown) == 2:
        yield Plot(_closure(hours), "Sound instruments lie on the line.", "The hourly closure.")


def _flagged(axes: Axes, x: pd.Series, y: pd.Series, flags: pd.Series) -> None:
    for flag, marker in _MARKERS.items():
        if (own := flags == flag).any():
            size = 3.5 if flag == "rejected" or len(x) < 200 else 1.8
            axes.plot(x[own], y[own], marker, ms=size, color=_COLOURS[flag], label=flag)


def _ratio_against_kt(quality: Quality, name: str, ratio: str) -> Figure:
    hours, bins = quality.hours, quality.fits.bins[ratio]
    key = "kd" if ratio == "kd" else "kdd"
    with figures.new(height=3.2) as (figure, axes):
        _flagged(axes, hours["kt"].clip(0, 1.1), hours[ratio].clip(0, 1.3), _worse(hours, name))
        spread = lujan.SIGMAS * bins["sigma"]
        for edge in (bins["mean"] - spread, bins["mean"] + spread):
            axes.step(bins["kt"], edge, where="mid", color=figures.GREY, lw=0.8)
        curves = {"fitted": (quality.fits.sigmoids.get(key), "-"), "Luján": (LUJAN[key], ":")}
        for label, (curve, dashes) in curves.items():
            if curve:
                share = curve(KT) if ratio == "kd" else 1 - curve(KT)
                axes.plot(KT, share, dashes, color=figures.BLACK, label=label)
        axes.set(title=name.upper(), xlabel="Kt", ylabel=ratio.capitalize())
        axes.set(xlim=(0, 1.12), ylim=(-0.02, 1.32))
        axes.legend(loc="lower left" if ratio == "kd" else "upper left", markerscale=2)
    return figure


def _worse(hours: pd.DataFrame, *names: str) -> pd.Series:
    """Each hour's worst flag among the GHI and the named components."""
    codes = np.max([hours[f"{name}_flag"].cat.codes for name in ("ghi", *names)], axis=0)
    return pd.Series(np.array(FLAGS)[codes], hours.index)


def _envelope(hours: pd.DataFrame, envelope: lujan.Envelope) -> Figure:
    own = hours[lujan.in_class(hours["airmass"].to_numpy(), envelope.airmass)]
    kt = np.linspace(0, envelope.kt_max + lujan.MARGIN, 100)
    with figures.new() as (figure, axes):
        _flagged(axes, own["kt"], own["kn"], _worse(own, "dni"))
        axes.fill_between(
            kt, *envelope.bounds(kt), facecolor="none", edgecolor=figures.BLACK, zorder=3
        )
        title = "Air mass {:g} to {:g}".format(*envelope.airmass)
        axes.set(title=title, xlabel="Kt", ylabel="Kn", xlim=(0, 1), ylim=(0, 0.9))
        axes.legend(loc="upper left", markerscale=2)
    return figure


def _closure(hours: pd.DataFrame) -> Figure:
    with figures.new() as (figure, axes):
        _flagged(axes, hours["ghi"], hours["dhi"] + hours["beam"], _worse(hours, "dni", "dhi"))
        axes.axline((0, 0), slope=1, color=figures.BLACK, lw=0.6)
        axes.set(title="Closure", xlabel="GHI, W/m²", ylabel="DHI + DNI·cos z, W/m²")
        axes.legend(loc="lower right", markerscale=2)
    return figure


def _calendar(values: pd.DataFrame, name: str, times: Seconds, step_s: int) -> Figure:
    flags = values[f"{name}_flag"].cat.codes.where(values[name].notna())
    return calendar(name.upper(), times, flags, step_s, {flag: _COLOURS[flag] for flag in FLAGS})


def _worst_days(values: pd.DataFrame, names: list[str]) -> list[int]:
    is_rejected = (values[[f"{name}_flag" for name in names]] == "rejected").any(axis=1)
    return sorted(values["day"][is_rejected].value_counts().index[:_DAYS_SHOWN])


def _day(values: pd.DataFrame, names: list[str]) -> Figure:
    hour, date = values["clock"] / HOUR, to_datetimes([values["day"].iloc[0] * DAY])[0]
    with day_plot(f"{date:%Y-%m-%d}") as (figure, axes):
        for name in names:
            colour, is_rejected = COMPONENT_COLOURS[name], values[f"{name}_flag"] == "rejected"
            axes.plot(hour, values[name], color=colour, lw=0.7, label=name.upper())
            rejected = hour[is_rejected], values[name][is_rejected]
            axes.plot(*rejected, "x", color=_COLOURS["rejected"], ms=2.5, mew=0.5, zorder=3)
        axes.set_xlim(0, 24)
    return figure


def _clock(days: pd.DataFrame) -> Figure:
    with figures.new("wide", height=2.2) as (figure, axes):
        axes.plot(days["date"], days["measured"], "o", ms=2.5, label="a clear day's")
        axes.step(days["date"], days["applied"], where="mid", label="applied")
        low, high = axes.get_ylim()
        axes.set(ylabel="Minutes", ylim=(min(low, -30), max(high, 30)))
        axes.legend()
    return figure

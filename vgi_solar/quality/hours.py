"""Hours of true solar time, each from half an hour before its label to half an hour after."""

import numpy as np
import pandas as pd
from pvlib.atmosphere import get_relative_airmass

from vgi_solar.clock import DAY, HOUR, MINUTE, Floats, Seconds, dated, to_datetimes
from vgi_solar.frames import COMPONENTS
from vgi_solar.series.inputs import checked_rows, checked_site, step_of
from vgi_solar.series.resample import LONGEST_JOIN_S, energy_over, finest
from vgi_solar.series.timeseries import TimeSeries
from vgi_solar.sky.geometry import ratio
from vgi_solar.sky.site import Site
from vgi_solar.sky.sun import solar_time_to_utc

# The Luján study's share of samples that an hour needs.
MIN_COVERAGE = 0.9
# The studies leave out lower suns, where refraction and the sensors' cosine error rule.
LEAST_ELEVATION_DEG = 10.0
TILTED = ["gti_30", "gti_37"]


def hourly(ground: pd.DataFrame, lat: float, lon: float) -> pd.DataFrame:
    """Integrate a series over hours of true solar time, centred on the whole hours.

    Means are weighted by time, and instants are joined by the trapezoid rule. An hour needs 90 %
    of its daylight; darkness with no readings counts as zero.

    Parameters
    ----------
    ground
        ``start``, ``end`` and ``ghi`` [W/m²], and optionally ``dni`` and ``dhi``.
    lat, lon
        In degrees, north and east positive.

    Returns
    -------
    24 rows for each day with readings: ``solar_time`` (the label, with no zone), ``start`` and
    ``end`` in UTC, and each component's mean [W/m²]. Times 3.6, that is kJ/m².
    """
    site, rows = checked_site(lat, lon, 0.0), checked_rows(ground, TILTED)
    hours = solar_hours(_middle(rows), site)
    hours = hours[hours["day"].isin(days_read(rows, site))].reset_index(drop=True)
    means = integrated(rows, hours["start"].to_numpy(), hours["end"].to_numpy(), site)
    labels = to_datetimes(hours["label"]).tz_localize(None)
    return (
        dated(hours[["start", "end"]])
        .assign(**means)
        .set_axis(labels)
        .reset_index(names="solar_time")
    )


def days_read(rows: pd.DataFrame, site: Site) -> Seconds:
    """The solar days that have a daylight reading, or half a day of readings in the dark."""
    middle = _middle(rows[rows[COMPONENTS].notna().any(axis=1)])
    days, counts = np.unique(site.solar_day(middle), return_counts=True)
    lit = site.solar_day(middle[site.sun_at(middle)[1] > 0])
    read = days[np.isin(days, lit) | (counts * step_of(rows) >= DAY // 2)]
    return read if read.size else days


def solar_hours(times: Seconds, site: Site) -> pd.DataFrame:
    """`day`, `label`, `start` and `end` of every hour of the times' days, and of those around."""
    days = np.unique(np.unique(site.solar_day(times))[:, None] + [-1, 0, 1])
    labels = (days[:, None] * DAY + np.arange(0, DAY, HOUR)).ravel()
    bounds = np.union1d(labels - HOUR // 2, labels + HOUR // 2)
    utc = solar_time_to_utc(bounds.astype(np.int64), site.lon)
    first = np.searchsorted(bounds, labels - HOUR // 2)
    return pd.DataFrame(
        {"day": labels // DAY, "label": labels, "start": utc[first], "end": utc[first + 1]}
    )


def integrated(rows: pd.DataFrame, start: Seconds, end: Seconds, site: Site) -> dict[str, Floats]:
    """The mean over each interval of each quantity that was measured."""
    dawn, dusk = _daylight(start, end, site)
    means = {}
    for name in rows.columns.drop(["start", "end"]):
        if len(record := _as_means(rows, name)):
            lit_j, lit_s = np.nan_to_num(energy_over(record, dawn, dusk))
            all_j = np.nan_to_num(energy_over(record, start, end)[0])
            unread_j = lit_j / np.maximum(lit_s, 1) * (dusk - dawn - lit_s)
            is_covered = lit_s >= MIN_COVERAGE * (dusk - dawn)
            means[name] = np.where(is_covered, (all_j + unread_j) / (end - start), np.nan)
    return means


def hour_of(rows: pd.DataFrame, site: Site) -> Seconds:
    """Each row's hour, numbered from 0. A row longer than half an hour is an hour by itself.

    Rows are never split, so that an hour's readings and its sun cover the very same time.
    """
    if step_of(rows) > HOUR // 2:
        return np.arange(len(rows))
    starts = solar_hours(_middle(rows), site)["start"].to_numpy()
    return np.unique(np.searchsorted(starts, _middle(rows), "right"), return_inverse=True)[1]


def hour_table(rows: pd.DataFrame, sky: pd.DataFrame, hour: Seconds, site: Site) -> pd.DataFrame:
    """The hours that have a GHI and the sun above 10° at their middle, indexed by `hour`.

    Returns
    -------
    `start`, `end`, `elevation`, `airmass`; each component's mean and `_cover`, the share of its
    samples present; `beam`, the mean of DNI·cos z; and the ratios of `geometry.indices`.
    A component is NaN where its cover is under 90 %.
    """
    has_ghi = rows["ghi"].notna().to_numpy()
    table = rows[COMPONENTS].assign(
        beam=rows["dni"] * sky["cos_zenith"], **sky[["ghi_extra", "dni_extra"]]
    )
    groups = table[has_ghi].groupby(hour[has_ghi])
    hours = rows.groupby(hour).agg({"start": "min", "end": "max"}).join(groups.mean(), how="inner")
    step = step_of(rows)
    # An hour holds a whole number of rows, which at a step like 45 minutes is less than an hour.
    share = (rows["end"] - rows["start"]).replace(0, step) / (step * max(HOUR // step, 1))
    covers = rows[COMPONENTS].notna().mul(share, axis=0)[has_ghi].groupby(hour[has_ghi]).sum()
    for name, cover in covers.round(2).clip(upper=1).items():
        hours[f"{name}_cover"] = cover
        hours[name] = hours[name].where(cover >= MIN_COVERAGE)
    hours["beam"] = hours["beam"].where(hours["dni"].notna())
    hours["elevation"] = site.sun_at(_middle(hours))[1]
    hours = hours[(hours["elevation"] > LEAST_ELEVATION_DEG) & hours["ghi"].notna()]
    ghi = hours["ghi"].to_numpy()
    kb = ratio(hours["beam"].to_numpy(), ghi)
    return hours.assign(
        airmass=get_relative_airmass(90 - hours["elevation"]),
        kt=ghi / hours["ghi_extra"],
        kn=hours["dni"] / hours["dni_extra"],
        kd=ratio(hours["dhi"].to_numpy(), ghi),
        kb=kb,
        kdd=1 - kb,
    ).drop(columns=["ghi_extra", "dni_extra"])


def _middle(rows: pd.DataFrame) -> Seconds:
    return ((rows["start"] + rows["end"]) // 2).to_numpy()


def _daylight(start: Seconds, end: Seconds, site: Site) -> tuple[Seconds, Seconds]:
    """The part of each interval with the sun up, to the minute; of no length at night."""
    count = max(round(float(np.median(end - start)) / MINUTE), 1)
    length = (end - start) / count
    times = start[:, None] + length[:, None] * (np.arange(count) + 0.5)
    is_up = site.sun_at(times.ravel())[1].reshape(times.shape) > 0
    dawn = start + np.rint(is_up.argmax(axis=1) * length).astype(np.int64)
    dusk = end - np.rint(is_up[:, ::-1].argmax(axis=1) * length).astype(np.int64)
    return dawn, np.where(is_up.any(axis=1), dusk, dawn)


def _as_means(rows: pd.DataFrame, name: str) -> TimeSeries:
    """With each pair of neighbouring instants as the trapezoid between them."""
    record = TimeSeries.of(*(rows[column].to_numpy() for column in ("start", "end", name)))
    means, points = record[record.duration > 0], record[record.duration == 0]
    lines = TimeSeries(
        points.end[:-1], points.end[1:], {"ghi": (points.ghi[:-1] + points.ghi[1:]) / 2}
    )
    lines = lines[lines.duration <= max(LONGEST_JOIN_S, 1.1 * step_of(rows))]
    columns = ("start", "end", "ghi")
    parts = (np.r_[getattr(means, name), getattr(lines, name)] for name in columns)
    return finest(TimeSeries.of(*parts))

"""Each finding in one sentence: the evidence, then what to do."""

from collections.abc import Sequence
from zoneinfo import available_timezones

import numpy as np
import pandas as pd

from vgi_solar.clock import Seconds, rfc3339, to_datetimes
from vgi_solar.diagnosis.findings import Finding
from vgi_solar.network.references import CLEAR_SKY, NEIGHBOURS
from vgi_solar.sky.site import Site

_COMPASS = [
    "north",
    "north-east",
    "east",
    "south-east",
    "south",
    "south-west",
    "west",
    "north-west",
]
# A sensor under snow, leaves or a cap still reads more than this share.
_DARKEST_COVER = 0.02
_DEAD_W = 5.0
_MONTHS = pd.date_range("2001-01", periods=12, freq="MS").month_name()

NOT_LIGHT = (
    "Its values vary at night nearly as by day, so they are not sunlight; check that the column "
    "read is the global irradiance (--column), and then the coordinates and the times."
)
RUNNING_TOTAL = (
    "Its values rise all day and fall only when they are reset, as a running total does; check "
    "that the column read is the global irradiance (--column)."
)
DIRECT_NORMAL = (
    "It reads as high with a low sun as with a high one, morning and evening, as direct normal "
    "irradiance does; check that the column read is the global irradiance (--column), and then "
    "the latitude."
)


def named(reference: str) -> str:
    if reference in (CLEAR_SKY, NEIGHBOURS):
        return "a clear-sky model" if reference == CLEAR_SKY else "its neighbours"
    return "the satellite" if reference == "satellite" else f"the satellite ({reference})"


def date(seconds: int) -> str:
    """The date that starts at a local midnight, which is at most half a day from that of UTC."""
    return rfc3339(seconds + 43_199)[:10]


def period(start: int | None, end: int | None) -> str:
    """A period in words, after a space. None is an open end; with both open, it is empty."""
    if start is not None and end is not None:
        return f" from {date(start)} to {date(end - 86_400)}"
    if start is not None:
        return f" since {date(start)}"
    return "" if end is None else f" until {date(end - 86_400)}"


def compass(azimuth: float) -> str:
    return _COMPASS[round(azimuth / 45) % 8]


def local_hours(start: Seconds, end: Seconds, site: Site) -> str:
    """The clock times and the months of some intervals, in the site's own time zone."""
    # Here, since it loads the zones' outlines.
    from tzfpy import get_tz

    zone = get_tz(site.lon, site.lat)
    if zone not in available_timezones():
        zone = "UTC"
    local = to_datetimes(start).tz_convert(zone)
    minutes = np.asarray(60 * local.hour + local.minute)
    ends = np.quantile(minutes, 0.02), np.quantile(minutes + (end - start) / 60, 0.98)
    first, last = ("{:02d}:{:02d}".format(*divmod(10 * round(at / 10) % 1440, 60)) for at in ends)
    return f"between {first} and {last} ({zone} time) {_months(set(local.month))}"


def _months(months: set[int]) -> str:
    if len(months) == 12:
        return "all year"
    runs = []
    for first in sorted(month for month in months if (month - 2) % 12 + 1 not in months):
        last = first
        while last % 12 + 1 in months:
            last = last % 12 + 1
        runs.append(" to ".join(dict.fromkeys(_MONTHS[month - 1] for month in (first, last))))
    return f"in {' and '.join(runs)}"


def doubt(finding: Finding) -> str:
    """What an improbable finding suggests, what else would explain it, and what would settle it."""
    size, satellite = finding.size or 0, "satellite estimates (--satellite)"
    if finding.kind == "clock":
        return (
            f"Its clock may be {abs(size):.0f} minutes {'late' if size > 0 else 'early'}, or "
            "clouds may come at the same hours each day; readings through dawn and dusk, or a "
            "sunnier month, would settle it."
        )
    claim, otherwise = {
        "gain": (
            f"read {100 * abs(size - 1):.0f} % {'low' if size < 1 else 'high'}",
            "the air's haze",
        ),
        "drift": (f"have drifted by {abs(size):.0f} %", "a season's haze"),
        "tilt": (f"lean {size:.0f}° to the {compass(finding.azimuth or 0)}", "haze or cloud"),
        "shade": (f"be shaded in the {compass(finding.azimuth or 0)}", "daily cloud"),
    }.get(finding.kind, (f"have a fault of the kind {finding.kind}", "chance"))
    test = satellite if finding.evidence == CLEAR_SKY else "a longer record"
    return f"It may {claim}, though {otherwise} could explain that; {test} would settle it."


def clock(minutes: float, methods: Sequence[str], when: str, remedy: str) -> str:
    way = "late" if minutes > 0 else "early"
    return (
        f"Judged by {' and by '.join(methods)}, its readings run {abs(minutes):.0f} minutes "
        f"{way}{when}; {remedy}."
    )


def gain(factor: float, reference: str, n_days: int, when: str) -> str:
    remedy = "clean the sensor and, if that does not help, " if factor < 1 else ""
    return (
        f"On {n_days} sunny days{when} it reads {abs(factor - 1):.0%} "
        f"{'low' if factor < 1 else 'high'} against {named(reference)}; "
        f"{remedy}multiply its calibration by {1 / factor:.2f}."
    ).replace("%", " %")


def cosine(factor: float, high: float, low: float, reference: str, when: str) -> str:
    return (
        f"In sunshine{when} it reads {factor:.2f} times {named(reference)} in all, but {high:.2f} "
        f"with the sun high and {low:.2f} with it low, as a sensor does that is recessed or has "
        "no diffuser; no single calibration mends that, so use the corrected series, which follows "
        "the sun's elevation, or fit a better sensor."
    )


def unit(factor: float, name: str | None, reference: str, when: str) -> str:
    times = np.format_float_positional(factor, 3, fractional=False, trim="-")
    if name:
        cause = f"which fits {name}; set the software to W/m², or give the unit with --unit"
    else:
        cause = f"which fits no known unit; check the software's unit, or divide by {times}"
    if _DARKEST_COVER < factor < 1:
        cause += ", but first see that nothing covers the sensor and the column is not the diffuse"
    return f"In sunshine{when} it reads {times} times the W/m² of {named(reference)}, {cause}."


def drift(first: float, last: float, reference: str, start: int, end: int) -> str:
    remedy = (
        f"clean the sensor and, if the loss stays, multiply its calibration by {1 / last:.2f}"
        if last < first
        else "check for damp in the sensor or its cable, and for plants that shade it"
    )
    return (
        f"Its sunny-day readings {'fell' if last < first else 'rose'} gradually from {first:.2f} "
        f"to {last:.2f} times those of {named(reference)}{period(start, end)}; {remedy}."
    )


def shade(
    azimuths: tuple[int, int],
    elevations: tuple[int, int],
    centre: float,
    loss: float,
    n_days: int,
    when: str,
    hours: str,
) -> str:
    return (
        f"On {n_days} sunny days{when} it lost the direct sun in the {compass(centre)}, {hours}, "
        f"at azimuths {azimuths[0]}° to {azimuths[1]}° and elevations {elevations[0]}° to "
        f"{elevations[1]}°, which costs {loss:.1f} % of a clear sky's light; raise or move the "
        "sensor, or clear what stands there."
    )


def tilt(angle: float, azimuth: float, reference: str, when: str, lat: float | None) -> str:
    """`lat` is the latitude at which a level sensor would read the same, if that is plausible."""
    other = (
        "" if lat is None else f", or if it is level check whether its latitude is about {lat:.0f}°"
    )
    return (
        f"Against {named(reference)}{when} it reads high with the sun in the {compass(azimuth)} "
        f"and low with it opposite, as a sensor does that leans {angle:.0f}° towards azimuth "
        f"{azimuth:.0f}°; raise its {compass(azimuth)} edge until it is level{other}."
    )


def stuck(value: float, length: str, is_ceiling: bool, also_dead: Sequence[str]) -> str:
    """`length` is from `episodes`, and `also_dead` names other components."""
    if is_ceiling:
        return (
            f"It stood at {value:g} while the sun moved, {length}; that is the top of its range, "
            "so the sensor is saturated, and needs a wider range or a lower amplification."
        )
    if also_dead:
        return (
            f"It stood at {value:g} in daylight {length}, with a dead "
            f"{' and '.join(map(str.upper, also_dead))} too; check the logger and its power."
        )
    remedy = "check the sensor's cable, battery and radio link"
    if value < _DEAD_W:
        remedy += ", and that nothing covers it"
        return f"It was dead, at about {round(value, 1):g} in daylight, {length}; {remedy}."
    return f"It stood at {value:g} while the sun moved, {length}; {remedy}."


def dead_component(name: str, length: str) -> str:
    tracker = ", and that the tracker follows the sun" if name == "dni" else ""
    return f"Its {name.upper()} was dead in daylight {length}; check that sensor's cable{tracker}."


def episodes(days: float, count: int, start: int, end: int) -> str:
    length = f"{days:.1f} days" if days >= 1 else f"{24 * days:.0f} hours"
    number = f" in {count} episodes" if count > 1 else ""
    return f"for {length}{number} between {rfc3339(start)[:10]} and {rfc3339(end)[:10]}"


def stuck_days(value: float, n_days: int, start: int, end: int) -> str:
    return (
        f"Its daily mean stood at about {value:g} W/m² on {n_days} days{period(start, end)}; "
        "check the sensor's cable, battery and radio link, and that nothing covers it."
    )


def night_offset(value: float, n_nights: int) -> str:
    return (
        f"On {n_nights} nights it reads {value:.0f} W/m² in the dark; "
        f"{'subtract' if value > 0 else 'add'} {abs(value):.0f} in the logger, "
        "and check the wiring for damp."
    )


def spikes(count: int, worst: float) -> str:
    return (
        f"{count:,} lone readings, as far out as {worst:,.0f}, are beyond what the sky can give; "
        "check the connectors and the radio link, and look for a reflection."
    )


def wrapped(count: int, top: float, span: float) -> str:
    return (
        f"{count:,} bright readings come out negative, as when values over {top:,.0f} overflow the "
        f"logger's signed number; add about {span:,.0f} to each, or log them in a wider field."
    )


def latitude(stated: float, better: float, lon: float) -> str:
    slip = "check the latitude for a mistyped digit"
    if better == -stated:
        slip = f"its sign is probably wrong, so try --lat {better:g}"
    elif better == lon:
        slip = f"latitude and longitude may be exchanged, so try --lat {lon:g} --lon {stated:g}"
    return f"Its days are as long as at latitude {better:.0f}°, not {stated:.0f}°; {slip}."


def longitude(stated: float, better: float, reference: str) -> str:
    return (
        f"It and {named(reference)} both have their noon as at longitude {better:.1f}°, not "
        f"{stated:.1f}°; check the longitude and its sign, then the files' time zone."
    )


def other_weather(reference: str) -> str:
    return (
        f"Its dull and bright days are not those of {named(reference)}; check the coordinates, "
        "and that its dates are not read with day and month exchanged."
    )


def late_product(product: str, minutes: float) -> str:
    way = "late" if minutes > 0 else "early"
    return (
        f"T{named(product)[1:]} runs {abs(minutes):.0f} minutes {way} by the sun; "
        "check the --stamp and --tz of its file."
    )


def biased_product(product: str, factor: float, agreeing: Sequence[str], when: str | None) -> str:
    """`when` is None if only the product's total is off, and not its sunny periods."""
    fault = f"runs {100 * abs(factor - 1):.0f} % {'under' if factor < 1 else 'over'} the station"
    if when is None and factor < 1:
        fault += " by seeing cloud where there is sun"
    remedy = "trust the station over this product here"
    return _product_fault(product, fault + (when or ""), agreeing, remedy)


def regional_haze(factor: float, n_days: int, when: str) -> str:
    return (
        f"On {n_days} cloudless days{when} it reads {100 * (1 - factor):.0f} % under its usual "
        "sunshine, and its neighbours dim too, as under haze or smoke; the station is not at fault."
    )


def doubted_crowd(reading: str) -> str:
    return (
        f"Its neighbours read {reading}, so they may be wrong together and cannot vouch for it; "
        "add a satellite, or a network that you name as `trusted`."
    )


def mislocated_product(product: str, agreeing: Sequence[str]) -> str:
    remedy = "check the position that it was requested for"
    return _product_fault(product, "has another place's weather", agreeing, remedy)


def _product_fault(product: str, fault: str, agreeing: Sequence[str], remedy: str) -> str:
    return (
        f"T{named(product)[1:]} {fault}, while the station agrees with "
        f"{' and '.join(map(named, agreeing))}; {remedy}."
    )

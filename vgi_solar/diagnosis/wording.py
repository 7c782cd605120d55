"""Each finding in one sentence: the evidence, then what to do."""

from collections.abc import Sequence

import numpy as np

from vgi_solar.clock import rfc3339
from vgi_solar.network.references import CLEAR_SKY, NEIGHBOURS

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
        cover = ", and that nothing covers the sensor" if factor < 1 else ""
        cause = f"which fits no known unit; check the software's unit and factor{cover}"
    return f"In sunshine{when} it reads {times} times the W/m² of {named(reference)}, {cause}."


def drift(first: float, last: float, reference: str, start: int, end: int) -> str:
    remedy = (
        "clean the sensor, and replace it if the loss stays"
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
) -> str:
    return (
        f"On {n_days} sunny days{when} it lost the direct sun in the {compass(centre)}, "
        f"at azimuths {azimuths[0]}° to {azimuths[1]}° and elevations {elevations[0]}° to "
        f"{elevations[1]}°, which costs {loss:.1f} % of a clear sky's light; raise or move the "
        "sensor, or clear what stands there."
    )


def tilt(angle: float, azimuth: float, reference: str, when: str) -> str:
    return (
        f"Against {named(reference)}{when} it reads high with the sun in the {compass(azimuth)} "
        f"and low with it opposite, as a sensor does that leans {angle:.0f}° towards azimuth "
        f"{azimuth:.0f}°; level it."
    )


def stuck(
    value: float, days: float, n_episodes: int, is_ceiling: bool, start: int, end: int
) -> str:
    length = f"{days:.1f} days" if days >= 1 else f"{24 * days:.0f} hours"
    episodes = f" in {n_episodes} episodes" if n_episodes > 1 else ""
    remedy = "check the sensor's cable, battery and radio link"
    if is_ceiling:
        remedy = "that is the top of its range, so it needs a sensor that reaches higher"
    elif value <= 0:
        remedy += ", and that nothing covers it"
    return (
        f"It stood at {value:g} while the sun moved, for {length}{episodes} between "
        f"{rfc3339(start)[:10]} and {rfc3339(end)[:10]}; {remedy}."
    )


def stuck_days(value: float, n_days: int, start: int, end: int) -> str:
    return (
        f"Its daily mean stood at about {value:g} W/m² on {n_days} days{period(start, end)}; "
        "check the sensor's cable, battery and radio link, and that nothing covers it."
    )


def night_offset(value: float, n_nights: int) -> str:
    return (
        f"On {n_nights} nights it reads {value:.0f} W/m² in the dark; "
        "set the logger's zero, and check the wiring for damp."
    )


def spikes(count: int, worst: float) -> str:
    return (
        f"{count:,} lone readings, as far out as {worst:,.0f}, are beyond what the sky can give; "
        "check the connectors and the radio link, and look for a reflection."
    )


def latitude(stated: float, better: float) -> str:
    slip = "its sign is probably wrong" if better == -stated else "check the coordinates"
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

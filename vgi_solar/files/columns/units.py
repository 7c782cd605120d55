"""Units of irradiance and irradiation, and their conversion to W/m²."""

import re
import unicodedata
from dataclasses import dataclass

from vgi_solar.clock import DAY, HOUR
from vgi_solar.files.tables.headings import bracketed, folded, unbracketed

# The divisor that Ecowitt and Fine Offset consoles apply.
_LUX_PER_WATT = 126.7
_LUX_PER_FOOT_CANDLE = 10.7639


@dataclass(frozen=True)
class Unit:
    name: str
    # To W/m², or for an energy to J/m².
    factor: float
    is_energy: bool = False
    is_light: bool = False


WATTS = Unit("W/m²", 1)
WATT_HOURS = Unit("Wh/m²", 3600, True)
_UNITS = {
    "wm2": WATTS,
    "kwm2": Unit("kW/m²", 1e3),
    "lux": Unit("lux", 1 / _LUX_PER_WATT, is_light=True),
    "klux": Unit("klux", 1e3 / _LUX_PER_WATT, is_light=True),
    "fc": Unit("fc", _LUX_PER_FOOT_CANDLE / _LUX_PER_WATT, is_light=True),
    "kfc": Unit("kfc", 1e3 * _LUX_PER_FOOT_CANDLE / _LUX_PER_WATT, is_light=True),
    "whm2": WATT_HOURS,
    "kwhm2": Unit("kWh/m²", 3.6e6, True),
    "jm2": Unit("J/m²", 1, True),
    "kjm2": Unit("kJ/m²", 1e3, True),
    "10kjm2": Unit("10kJ/m²", 1e4, True),
    "mjm2": Unit("MJ/m²", 1e6, True),
    "jcm2": Unit("J/cm²", 1e4, True),
}
UNIT_NAMES = ", ".join(unit.name.replace("²", "2") for unit in _UNITS.values())
# An energy over a stated time is a power, whatever the step.
_RATES = {
    f"{key}{per}": Unit(f"{unit.name} per {name}", unit.factor / seconds)
    for key, unit in _UNITS.items()
    if unit.is_energy
    for name, seconds, spellings in (("day", DAY, "d day"), ("hour", HOUR, "h hr hour"))
    for per in spellings.split()
}
_SPELLINGS = {"watts?": "w", "lx": "lux", "whr": "wh", "^lumft2$": "fc", "^mjhr$": "mjm2hr"}
_LIGHT_WORDS = {"lux", "luminosity", "illuminance", "illumination", "luminosidad", "iluminancia"}

_LOOKS_LIKE_UNIT = re.compile(
    r"/ ?(c?m|ft)|m\^?-?[2²]|\b(kw|k?wh|[km]?j|ly|langley|fc|[mµ]v)\b|%", re.I
)


def parse_unit(text: str) -> Unit | None:
    """`W/m²`, `W m-2`, `watts/m^2` and the like; None for anything else."""
    key = re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", text).lower())
    for written, usual in _SPELLINGS.items():
        key = re.sub(written, usual, key)
    return _UNITS.get(key) or _RATES.get(key)


def is_unit(text: str) -> bool:
    """Whether a cell is a unit, known or not, with no value in it."""
    return bool(parse_unit(text) or (_LOOKS_LIKE_UNIT.search(text) and not text[0].isdigit()))


def unit_in_heading(heading: str) -> Unit | None:
    """The unit in `GHI (kJ/m2)` or `ghi_kj_m2`. A ValueError holds one that is not known."""
    # Campbell's and HOBO's headings go on after the unit.
    heading = re.sub(r"[ _](avg|mean|tot|smp)$|\(LGR S/N[^)]*\)", "", heading, flags=re.I).strip()
    words = re.split(r"[\s_]+|(?=(?i:watts))", heading)
    endings = [" ".join(words[start:]) for start in range(len(words))]
    # From a factor on, so that the one in `0.1 W/m2` cannot be passed over.
    scaled = [text for text in endings if re.match(r"\W*(?:[x×]\d+|0[.,]\d+|10+)\W*[A-Za-z]", text)]
    for text in (
        [text for text in bracketed(heading) if is_unit(text) or "/" in text]
        or scaled[:1]
        or [*endings, *heading.split(", ")[1:]]
    ):
        if unit := parse_unit(text):
            return unit
    if _LOOKS_LIKE_UNIT.search(heading.replace("_", " ")):
        raise ValueError(heading)
    return _UNITS["lux"] if _LIGHT_WORDS & set(folded(unbracketed(heading)).split()) else None

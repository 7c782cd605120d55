"""Latitudes and longitudes in degrees, or in degrees, minutes and seconds."""

import re
import unicodedata
from decimal import Decimal
from typing import NamedTuple

# The largest size, then the letters of the positive and negative hemispheres (O is "oeste").
_AXES = {"lat": (90, "N", "S"), "lon": (180, "E", "WO")}

# About a centimetre. Further digits come from arithmetic, not from a survey.
_FINEST_DEG = 1e-7

_SIGNED = re.compile(r"(?P<before>[NSEWO]?) ?(?P<sign>[+-]?) ?(?P<body>.*?) ?(?P<after>[NSEWO]?)")
_SCIENTIFIC = re.compile(r"\d+\.?\d*E[+-]?\d{1,2}")
_PARTS = re.compile(r"(?:\d+ ){0,2}(?:\d+\.?\d*|\.\d+)")
# As AEMET and RIA write them: 402845N, or 375951000N with thousandths of a second.
_PACKED = re.compile(r"(\d{2,3})(\d\d)(\d\d)(\d{3})?")


class Coordinate(NamedTuple):
    degrees: float
    # The size of the last digit written, in degrees.
    precision: float


def parse_coordinate(text: str, axis: str) -> Coordinate:
    """Read a `lat` or a `lon`. A ValueError says what is wrong with it."""
    largest, positive, negative = _AXES[axis]
    # Before NFKC, which would turn the ordinal sign that Spanish keyboards offer into an "o".
    text = re.sub("[°º˚'’‘′´`\"”“″:]", " ", text)
    text = unicodedata.normalize("NFKC", text).upper().replace(",", ".").replace("−", "-")
    signed = _SIGNED.fullmatch(" ".join(text.split()))
    assert signed is not None  # every part of the pattern is optional
    hemisphere = signed["before"] + signed["after"]
    parts = _parts(signed["body"], may_be_packed=bool(hemisphere))

    if len(hemisphere) > 1 or (signed["sign"] == "-" and hemisphere and hemisphere in positive):
        raise ValueError("has two signs; keep one")
    degrees = float(sum(part / 60**order for order, part in enumerate(parts)))
    if hemisphere not in positive + negative or degrees > largest:
        raise ValueError(
            f"is no {axis} in degrees; check that lat and lon are not swapped, or in metres"
        )
    is_negative = signed["sign"] == "-" or (hemisphere and hemisphere in negative)
    last_digit = 10.0 ** min(int(parts[-1].as_tuple().exponent), 0)
    precision = max(last_digit / 60 ** (len(parts) - 1), _FINEST_DEG)
    return Coordinate(-degrees if is_negative else degrees, precision)


def _parts(body: str, may_be_packed: bool) -> list[Decimal]:
    if may_be_packed and (packed := _PACKED.fullmatch(body)):
        body = f"{packed[1]} {packed[2]} {packed[3]}.{packed[4] or ''}"
    if not (_SCIENTIFIC.fullmatch(body) or _PARTS.fullmatch(body)):
        raise ValueError("is not a coordinate; write it like -3.7038 or 3°42'14\"W")
    parts = [Decimal(part) for part in body.split()]
    # Exactly 60 is left by rounding 59.96.
    if any(part > 60 for part in parts[1:]):
        raise ValueError("has more than 60 minutes or seconds; correct it")
    return parts

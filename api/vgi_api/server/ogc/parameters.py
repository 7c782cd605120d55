"""Strict parsers for OGC API's query parameters. An unsupported one is an error, never ignored."""

import re
from collections.abc import Collection as Names
from collections.abc import Mapping
from urllib.parse import unquote

from starlette.requests import Request

from vgi_api.server.parameters import LARGEST_COUNT, Parameters, finite_numbers
from vgi_gis.crs import CRS84, Box, crs_named
from vgi_solar.errors import InputError
from vgi_solar.query.filters import cql2
from vgi_solar.query.filters.tree import Call
from vgi_solar.query.literals import parse_span
from vgi_solar.settings import Limits

# GDAL sends its filters only to a server that lists the draft's name, cql-text.
FILTER_LANGUAGES = {
    "cql2-text": cql2.parse_text,
    "cql2-json": cql2.parse_json,
    "cql-text": cql2.parse_text,
}
_CHOICES = {
    "resultType": ("results", "hits"),
    "resulttype": ("results", "hits"),
    "skipGeometry": ("true", "false"),
    "filter-lang": tuple(FILTER_LANGUAGES),
}


def checked_parameters(request: Request, known: Names[str], formats: Names[str]) -> Parameters:
    """The request's parameters. Raises InputError for any that is unknown, repeated or malformed.

    `known` names those that are allowed besides `f`, and `formats` the values of `f`.
    """
    parameters = Parameters.of(request.query_params.multi_items())
    for name in parameters:
        if name != "f" and name not in known:
            raise InputError(f"Unknown parameter '{name}'; use {', '.join(['f', *known])}.")
    for name, choices in (_CHOICES | {"f": formats}).items():
        if name in parameters:
            parameters.choice(name, choices)
    for name in parameters.keys() & {"crs", "bbox-crs", "filter-crs"}:
        parameters[name] = _crs(name, parameters[name])
    parameters.whole_number("limit", 1)
    parameters.whole_number("offset", 0, range(LARGEST_COUNT))
    raw = re.search(
        r"(?:^|&)filter=([^&]*%20[^&]*)", request.scope["query_string"].decode("latin-1")
    )
    if raw and parameters.get("filter-lang") == "cql-text":
        # GDAL 3.6 escapes a space but not a plus sign, which would then be read as a space.
        parameters["filter"] = unquote(raw[1])
    if "sortby" in parameters:
        # An unescaped + arrives as a space.
        keys = [key.strip() for key in parameters["sortby"].split(",")]
        if not all(keys):
            raise InputError("sortby must list fields, as in sortby=network,-rmse.")
        parameters["sortby"] = ",".join(dict.fromkeys(keys))
    return parameters


def _crs(name: str, text: str) -> str:
    """A name in square brackets, such as [EPSG:4326], is the standard's short form of the URI."""
    try:
        return crs_named(text.strip("[]"), epsg_order=text.startswith("["))
    except ValueError as fault:
        raise InputError(f"{name} cannot be used: {fault}.") from None


def parse_box(parameters: Mapping[str, str]) -> Box | None:
    """The box that `bbox` and `bbox-crs` give, if any."""
    if "bbox" not in parameters:
        if "bbox-crs" in parameters:
            raise InputError("bbox-crs needs a bbox.")
        return None
    numbers = finite_numbers(parameters["bbox"].split(","))
    if len(numbers) not in (4, 6):
        raise InputError(
            "bbox must be four numbers, as in bbox=-9.5,36,3.5,44, or six with heights."
        )
    try:
        return Box.from_numbers(numbers, parameters.get("bbox-crs", CRS84))
    except ValueError as fault:
        raise InputError(f"bbox is malformed: {fault}.") from None


def parse_filter(parameters: Mapping[str, str], limits: Limits) -> Call | None:
    """The CQL2 expression that `filter`, `filter-lang` and `filter-crs` give, if any."""
    if "filter" not in parameters:
        return None
    parse = FILTER_LANGUAGES[parameters.get("filter-lang", "cql2-text")]
    return parse(parameters["filter"], limits, parameters.get("filter-crs", CRS84))


def parse_period(text: str) -> tuple[float | None, float | None]:
    """A `datetime` parameter as first and last Unix times, with None for an open end.

    It may be an instant, or an interval with `..` or nothing for an open end. A date stands for its
    whole day.
    """
    first, is_interval, last = text.partition("/")
    last = last if is_interval else first
    try:
        start = None if first in ("", "..") else parse_span(first)[0]
        end = None if last in ("", "..") else parse_span(last)[1]
    except ValueError:
        start = end = None
    if start is None and end is None and text != "../..":
        raise InputError(
            "datetime must be a time like 2024-06-30T12:00:00Z, or two joined by a slash, "
            "with .. for an open end."
        )
    if start is not None and end is not None and start > end:
        raise InputError("datetime must not end before it starts.")
    return start, end

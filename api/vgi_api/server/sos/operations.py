"""The operations. Each gathers its data, and the version's template writes the XML."""

import sys
from collections.abc import Generator, Iterator
from contextlib import closing
from itertools import islice
from math import isfinite
from typing import Any, NamedTuple

import sqlalchemy as sa
from starlette.responses import Response

from vgi_api.server import ows
from vgi_api.server.about import about
from vgi_api.server.ows import OWS_1_1
from vgi_api.server.parameters import ParameterError, located
from vgi_api.server.sos.documents import embedded, render
from vgi_api.server.sos.offerings import Offering, chosen_offerings, chosen_stations
from vgi_api.server.sos.request import PROPERTIES, SERIES, SosRequest
from vgi_solar.query import selection
from vgi_solar.query.filters.tree import Property, call

V100, V200 = "1.0.0", "2.0.0"
# By version, with the default first.
_RESPONSE_FORMATS = {
    V200: ["http://www.opengis.net/om/2.0"],
    V100: ['text/xml;subtype="om/1.0.0"'],
}
# With the template of each.
_SENSOR_FORMATS = {
    V200: {
        "http://www.opengis.net/sensorml/2.0": "sensorml-2.0.xml",
        "http://www.opengis.net/sensorML/1.0.1": "sensorml-1.0.1.xml",
    },
    V100: {'text/xml;subtype="sensorML/1.0.1"': "sensorml-1.0.1.xml"},
}
_SENSOR_FORMAT_KEYS = {V200: "procedureDescriptionFormat", V100: "outputFormat"}
_PROFILES = [
    f"http://www.opengis.net/spec/SOS/2.0/conf/{name}"
    for name in ("core", "kvp-core", "foiRetrieval")
]
# The fields that qualify a value, by the suffix of their names.
_DETAILS = ("method", "low", "high", "as_read")
_FINITE = -sys.float_info.max, sys.float_info.max


class Observation(NamedTuple):
    procedure: str
    feature_of_interest: str
    property: str
    start: int
    end: int
    value: float
    # Numbers are in W/m².
    details: dict[str, Any]


def get_capabilities(request: SosRequest, connection: sa.Connection) -> Response:
    site, version = request.site, request.version
    profiles = _PROFILES if version == V200 else []
    parameters: dict[str, dict[str, list[str]]] = {
        "GetCapabilities": {"AcceptVersions": [V200, V100]},
        "DescribeSensor": {_SENSOR_FORMAT_KEYS[version]: list(_SENSOR_FORMATS[version])},
        "GetObservation": {
            "observedProperty": PROPERTIES,
            "responseFormat": _RESPONSE_FORMATS[version],
        },
    }
    operations = OWS_1_1.make.OperationsMetadata(
        *(OWS_1_1.operation(one, request.url, parameters.get(one, {})) for one in OFFERED[version]),
        OWS_1_1.domain("Parameter", "service", ["SOS"]),
        OWS_1_1.domain("Parameter", "version", [version]),
        OWS_1_1.constant("MaximumObservations", site.settings.limits.observations),
    )
    identification = OWS_1_1.identification(about(site, connection), "SOS", [version], profiles)
    sections = {
        "ServiceIdentification": identification,
        "ServiceProvider": OWS_1_1.provider(site.settings.server),
        "OperationsMetadata": operations,
    }
    wanted = request.listed("sections")
    own = ows.chosen_sections({name: name for name in ("FilterCapabilities", "Contents")}, wanted)
    return render(
        f"{version}/capabilities.xml",
        common=map(embedded, ows.chosen_sections(sections, wanted)),
        sections=own,
        offerings=chosen_offerings(request, connection) if "Contents" in own else [],
        response_formats=_RESPONSE_FORMATS[version],
        sensor_formats=_SENSOR_FORMATS[version],
    )


def describe_sensor(request: SosRequest, connection: sa.Connection) -> Response:
    request.parameters.text("procedure")
    formats = _SENSOR_FORMATS[request.version]
    chosen = _format(request, _SENSOR_FORMAT_KEYS[request.version], list(formats))
    offerings = chosen_offerings(request, connection)
    if len(offerings) != 1:
        raise ParameterError("DescribeSensor takes one procedure, and no filter.", "procedure")
    # SOS 1.0 sends the description alone.
    template = f"{V200}/sensor.xml" if request.version == V200 else formats[chosen]
    return render(template, offering=offerings[0], format=chosen, description=formats[chosen])


def get_observation(request: SosRequest, connection: sa.Connection) -> Response:
    """Refuses more than `limits.observations`, since SOS has no way to page."""
    _format(request, "responseFormat", _RESPONSE_FORMATS[request.version])
    most = request.site.settings.limits.observations
    with closing(_observations(request, connection, most + 1)) as each:
        found = list(islice(each, most + 1))
    if len(found) > most:
        raise ParameterError(
            f"More than {most:,} observations match (limits.observations); narrow the time or the "
            "offerings, or use /download.",
            "temporalFilter",
            "ResponseExceedsSizeLimit",
        )
    return render(f"{request.version}/observations.xml", observations=found)


def get_feature_of_interest(request: SosRequest, connection: sa.Connection) -> Response:
    if request.parameters.keys() & {"PROCEDURE", "OBSERVEDPROPERTY", "OFFERING"}:
        offerings = chosen_offerings(request, connection)
        stations = list({one.station.id: one.station for one in offerings}.values())
    else:
        stations = chosen_stations(request, connection)
    return render(f"{V200}/features.xml", stations=stations)


def get_data_availability(request: SosRequest, connection: sa.Connection) -> Response:
    return render(f"{V200}/availability.xml", offerings=chosen_offerings(request, connection))


_CORE = {
    "GetCapabilities": get_capabilities,
    "DescribeSensor": describe_sensor,
    "GetObservation": get_observation,
}
# By version and name.
OFFERED = {
    V100: _CORE,
    V200: _CORE
    | {
        "GetFeatureOfInterest": get_feature_of_interest,
        "GetDataAvailability": get_data_availability,
    },
}


def _format(request: SosRequest, name: str, offered: list[str]) -> str:
    """Clients differ in the spaces, quotes and capitals of a media type."""
    plain = str.maketrans("", "", ' "')
    by_spelling = {one.translate(plain).lower(): one for one in offered}
    asked = request.parameters.text(name, offered[0]).translate(plain).lower()
    if asked not in by_spelling:
        raise ParameterError(f"{name} must be {' or '.join(offered)}.", name)
    return by_spelling[asked]


def _observations(
    request: SosRequest, connection: sa.Connection, most_rows: int
) -> Generator[Observation]:
    times, names = request.time_conditions(), request.properties()
    offerings = chosen_offerings(request, connection)
    has_value = call("or", *(call("between", Property(name), *_FINITE) for name in names))
    for series in SERIES:
        by_station = {str(one.station.feature.id): one for one in offerings if one.series is series}
        if not by_station:
            continue
        tree = call("and", call("in", Property("station"), *by_station), has_value, *times)
        query = selection.Query(filter=tree, withheld=request.site.withheld, limit=most_rows)
        with located("offering"), closing(selection.features(connection, series, query)) as rows:
            for row in rows:
                yield from _of_row(by_station[row.properties["station"]], row.properties, names)


def _of_row(offering: Offering, row: dict[str, Any], names: list[str]) -> Iterator[Observation]:
    for name in names:
        if row[name] is not None and isfinite(row[name]):
            details = {key: row.get(f"{name}_{key}") for key in _DETAILS}
            details["simulated"] = row["simulated"] or None
            given = {key: value for key, value in details.items() if value is not None}
            ids = offering.id, offering.station.id
            yield Observation(*ids, name, row["start"], row["end"], row[name], given)

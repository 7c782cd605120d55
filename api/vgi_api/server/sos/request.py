"""The parameters of an SOS request."""

from collections.abc import Set
from dataclasses import dataclass

from vgi_api.server.parameters import OwsParameters, ParameterError, finite_numbers, located
from vgi_api.server.site import Site
from vgi_api.server.wfs.names import local, split_id
from vgi_gis.crs import Box, crs_named
from vgi_solar.frames import COMPONENTS
from vgi_solar.query.filters.tree import Call, Property, Time, call, check_size
from vgi_solar.query.literals import parse_span
from vgi_solar.store.layers.catalogue import COLLECTIONS, Collection

# The collections on offer, and the fields that are their observed properties.
SERIES = [COLLECTIONS["readings"], COLLECTIONS["filled"]]
PROPERTIES = COMPONENTS
DEFAULT_CRS = "http://www.opengis.net/def/crs/EPSG/0/4326"


@dataclass(frozen=True)
class SosRequest:
    """Each reader raises a ParameterError if its parameter is malformed."""

    site: Site
    # The service's own address.
    url: str
    parameters: OwsParameters
    version: str

    def listed(self, name: str) -> list[str]:
        text = self.parameters.text(name, "")
        with located(name):
            check_size(len(text.encode()), self.site.settings.limits)
        if "\0" in text or "_x0000_" in text:
            raise ParameterError(f"{name} must not hold a null character.", name)
        return list(dict.fromkeys(filter(None, map(str.strip, text.split(",")))))

    def stations(self) -> list[str] | None:
        """The stations in `featureOfInterest`, each with or without its prefix `stations.`."""
        split = ((one, *split_id(one)) for one in self.listed("featureOfInterest"))
        return [rest if prefix == "stations" else one for one, prefix, rest in split] or None

    def offerings(self, name: str) -> set[tuple[Collection, str]]:
        """The series and stations in `offering` or `procedure`. A bare station means readings."""
        by_name = {series.name: series for series in SERIES}
        split = ((one, *split_id(one)) for one in self.listed(name))
        return {
            (by_name[prefix], rest) if prefix in by_name else (SERIES[0], one)
            for one, prefix, rest in split
        }

    def properties(self) -> list[str]:
        listed = self.listed("observedProperty")
        self.refuse_unknown("observedProperty", set(listed) - set(PROPERTIES))
        return listed or PROPERTIES

    def box(self) -> Box | None:
        """`spatialFilter`: a reference to the shape, two corners and optionally their CRS."""
        if "SPATIALFILTER" not in self.parameters:
            return None
        reference, *parts = self.parameters["SPATIALFILTER"].split(",")
        try:
            if not reference.strip().endswith(("shape", "samplingGeometry")):
                raise ValueError("it must be like om:featureOfInterest/*/sams:shape,39,-5,41,-3")
            crs = crs_named(parts.pop() if len(parts) in (5, 7) else DEFAULT_CRS)
            return Box.from_numbers(finite_numbers(parts), crs)
        except ValueError as fault:
            raise ParameterError(f"spatialFilter is malformed: {fault}.", "spatialFilter") from None

    def time_conditions(self) -> list[Call]:
        """`temporalFilter`, or SOS 1.0's `eventTime`, as conditions on `start` and `end`."""
        name = "eventTime" if "EVENTTIME" in self.parameters else "temporalFilter"
        if name.upper() not in self.parameters:
            return []
        reference, _, text = self.parameters[name.upper()].rpartition(",")
        try:
            kind = local(reference) or "phenomenonTime"
            first, last = _period(text)
            if kind not in ("phenomenonTime", "samplingTime", "resultTime") or first > last:
                raise ValueError(text)
        except ValueError:
            raise ParameterError(
                f"{name} must be om:phenomenonTime or om:resultTime, a comma, and a time like "
                "2024-06-30T12:00:00Z or two in order, joined by a slash.",
                name,
            ) from None
        start, end = Property("start"), Property("end")
        since, until = Time(first, first), Time(last, last)
        if kind == "resultTime":
            return [call("between", end, since, until)]
        if first < last:
            return [call(">=", start, since), call("<=", end, until)]
        # An interval holds its end but not its start, so that one time picks one interval.
        is_past_start = call("or", call("<", start, since), call("=", end, since))
        return [call(">=", end, since), is_past_start]

    def refuse_unknown(self, name: str, unknown: Set[str]) -> None:
        if unknown:
            message = f"There is no {name} '{min(unknown):.80}'; see GetCapabilities."
            raise ParameterError(message, name)


def _period(text: str) -> tuple[float, float]:
    """The Unix times at which a time, a date or an interval between two of them begins and ends."""
    begin, slash, finish = text.strip().partition("/")
    earliest, latest = parse_span(finish if slash else begin)
    # A date runs to the next midnight, where its last interval ends.
    return parse_span(begin)[0], latest + (earliest < latest)

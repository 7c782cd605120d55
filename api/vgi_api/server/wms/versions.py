"""How requests in WMS 1.1.1 and 1.3.0 differ."""

from dataclasses import dataclass

from vgi_api.server.parameters import OwsParameters, ParameterError


@dataclass(frozen=True)
class Version:
    number: str
    # The name of the parameter, and of the capabilities' element, that holds a CRS.
    crs_key: str
    # The parameters of GetFeatureInfo's column and row.
    pixel_keys: tuple[str, str]
    # Whether a box is in the EPSG's axis order, rather than always east first.
    has_epsg_order: bool


V111 = Version("1.1.1", "SRS", ("X", "Y"), has_epsg_order=False)
V130 = Version("1.3.0", "CRS", ("I", "J"), has_epsg_order=True)
VERSIONS = {version.number: version for version in (V111, V130)}


def version_of(parameters: OwsParameters) -> Version:
    """The version of a request for a map. If it states none, SRS or CRS tells."""
    implied = V111 if "SRS" in parameters and "CRS" not in parameters else V130
    number = parameters.get("VERSION", implied.number)
    # GeoServer's examples say 1.1.0, whose requests are the same as 1.1.1's.
    if number == "1.1.0":
        return V111
    if number not in VERSIONS:
        raise ParameterError(f"VERSION must be {' or '.join(VERSIONS)}.", "VERSION")
    return VERSIONS[number]


def either(parameters: OwsParameters, own: str, *others: str) -> str:
    """The version's `own` name for a parameter, or another's if only that is present."""
    return next((name for name in (own, *others) if name in parameters), own)

"""The values of OUTPUTFORMAT, under the names that the standards and GeoServer give them."""

import re

from vgi_api.server.parameters import OwsParameters, ParameterError
from vgi_api.server.wfs.markup import GEOJSON
from vgi_api.server.wfs.versions import V100, V110, V200, Version
from vgi_solar.query.file_formats import CSV, GEOPACKAGE, SHAPEFILE, FileFormat

# A version stands for its GML, and a text for GeoJSON's media type.
Format = Version | FileFormat | str

# As the capabilities list them, after GML.
LISTED = [GEOJSON, "application/json", "csv", "SHAPE-ZIP", "geopackage"]
# In lower case, and without spaces or plus signs, which an unescaped query string confuses.
_NAMES: dict[Format, str] = {
    V100: "gml2 text/xml;subtype=gml/2.1.2",
    V110: "gml3 text/xml;subtype=gml/3.1.1 application/gmlxml;version=3.1",
    V200: "gml32 application/gmlxml;version=3.2 "
    "text/xml;subtype=gml/3.2 text/xml;subtype=gml/3.2.1",
    GEOJSON: "application/geojson application/json geojson json",
    CSV: "csv text/csv",
    SHAPEFILE: "shape-zip shapezip application/zip",
    GEOPACKAGE: "geopackage gpkg geopkg application/geopackagesqlite3 application/x-gpkg",
}
_FORMATS = {name: found for found, names in _NAMES.items() for name in names.split()}
_OWN_GML = ("application/gmlxml", "text/xml", "xmlschema", "gml")


def output_format(parameters: OwsParameters, version: Version) -> Format:
    """By default, the GML of the request's version."""
    name = re.sub(r'[\s+"]', "", parameters.get("OUTPUTFORMAT", "gml").lower())
    if name in _OWN_GML:
        return version
    if name not in _FORMATS:
        offered = ", ".join([version.gml_type, *LISTED])
        raise ParameterError(f"OUTPUTFORMAT must be one of {offered}.", "outputFormat")
    return _FORMATS[name]

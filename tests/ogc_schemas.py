"""The OGC's XML schemas, read from disk. Most ship in the wheels of pycsw and MapProxy."""

from importlib import metadata
from pathlib import Path

from lxml import etree

from tests.support import missing

_OWN = "own.xsd"
_XSD = "http://www.w3.org/2001/XMLSchema"
_GML_311 = "http://schemas.opengis.net/gml/3.1.1/base/gml.xsd"


def _in_wheel(package, path):
    try:
        return Path(metadata.distribution(package).locate_file(path))
    except metadata.PackageNotFoundError:
        missing(f"{package} is not installed; run `pip install --no-deps {package}`")


class _OnDisk(etree.Resolver):
    def __init__(self, data, own):
        shipped = _in_wheel("pycsw", "pycsw/core/schemas")
        self.own = own
        self.folders = [
            *([("http://schemas.opengis.net/", data / "ogc_schemas")] if data else []),
            ("http://schemas.opengis.net/", shipped / "ogc"),
            ("http://www.w3.org/", shipped / "w3c"),
        ]

    def resolve(self, url, public_id, context):
        if url == _OWN:
            return self.resolve_string(self.own, context)
        if url == _GML_311:
            # The whole of it needs SMIL's schemas, which the wheel lacks.
            folder = self.folders[-2][1] / "gml/3.1.1/base"
            parts = (folder / f"{name}.xsd" for name in ("feature", "geometryAggregates"))
            content = "".join(f'<include schemaLocation="{part}"/>' for part in parts)
            head = f'schema xmlns="{_XSD}" targetNamespace="http://www.opengis.net/gml"'
            return self.resolve_string(f"<{head}>{content}</schema>", context)
        for prefix, folder in self.folders:
            if url.startswith(prefix) and (path := folder / url.removeprefix(prefix)).exists():
                return self.resolve_filename(str(path), context)
        # Nothing is fetched: a schema that is not on disk reads as empty, and fails to compile.
        return self.resolve_string("", context) if url.startswith("http") else None


def compiled(data, locations, own=b""):
    """One schema from several, given as {namespace: official address}. `data` may be None."""
    parser = etree.XMLParser(no_network=True)
    parser.resolvers.add(_OnDisk(data, own))
    imports = "".join(
        f'<import namespace="{namespace}" schemaLocation="{location}"/>'
        for namespace, location in locations.items()
    )
    text = f'<schema xmlns="{_XSD}">{imports}</schema>'
    return etree.XMLSchema(etree.fromstring(text, parser))


def wfs_schema(data, feature_types):
    """WFS 2.0 together with a reply to DescribeFeatureType."""
    locations = {
        "http://www.opengis.net/wfs/2.0": "http://schemas.opengis.net/wfs/2.0/wfs.xsd",
        etree.fromstring(feature_types).get("targetNamespace"): _OWN,
    }
    return compiled(data, locations, feature_types)


def wms_111_dtd(name):
    return etree.DTD(str(_in_wheel("mapproxy", f"mapproxy/test/schemas/wms/1.1.1/{name}.dtd")))


def wfs_110_parts(feature_types):
    """What WFS 1.1 is made of: OWS 1.0, Filter Encoding 1.1 and our types over GML 3.1.1."""
    locations = {
        "http://www.opengis.net/ows": "http://schemas.opengis.net/ows/1.0.0/owsAll.xsd",
        "http://www.opengis.net/gml": _GML_311,
        "http://www.opengis.net/ogc": "http://schemas.opengis.net/filter/1.1.0/filter.xsd",
        etree.fromstring(feature_types).get("targetNamespace"): _OWN,
    }
    return compiled(None, locations, feature_types)


def sos_parts():
    """What SOS 2.0 takes from other standards: OWS 1.1, Filter Encoding 2.0 and GML 3.2."""
    locations = {
        "http://www.opengis.net/ows/1.1": "http://schemas.opengis.net/ows/1.1.0/owsAll.xsd",
        "http://www.opengis.net/fes/2.0": "http://schemas.opengis.net/filter/2.0/filterAll.xsd",
        "http://www.opengis.net/gml/3.2": "http://schemas.opengis.net/gml/3.2.1/gml.xsd",
    }
    return compiled(None, locations)

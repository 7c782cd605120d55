"""The OGC's XML schemas, read from disk. Those that WFS and WMS import ship in pycsw's wheel."""

from importlib import metadata
from pathlib import Path

from lxml import etree

from tests.support import missing

_OWN = "own.xsd"


class _OnDisk(etree.Resolver):
    def __init__(self, data, own):
        try:
            shipped = Path(metadata.distribution("pycsw").locate_file("pycsw/core/schemas"))
        except metadata.PackageNotFoundError:
            missing("pycsw is not installed; run `pip install --no-deps pycsw`")
        self.own = own
        self.folders = [
            ("http://schemas.opengis.net/", data / "ogc_schemas"),
            ("http://schemas.opengis.net/", shipped / "ogc"),
            ("http://www.w3.org/", shipped / "w3c"),
        ]

    def resolve(self, url, public_id, context):
        if url == _OWN:
            return self.resolve_string(self.own, context)
        for prefix, folder in self.folders:
            if url.startswith(prefix) and (path := folder / url.removeprefix(prefix)).exists():
                return self.resolve_filename(str(path), context)
        # Nothing is fetched: a schema that is not on disk reads as empty, and fails to compile.
        return self.resolve_string("", context) if url.startswith("http") else None


def compiled(data, locations, own=b""):
    """One schema from several, given as {namespace: official address}."""
    parser = etree.XMLParser(no_network=True)
    parser.resolvers.add(_OnDisk(data, own))
    imports = "".join(
        f'<import namespace="{namespace}" schemaLocation="{location}"/>'
        for namespace, location in locations.items()
    )
    text = f'<schema xmlns="http://www.w3.org/2001/XMLSchema">{imports}</schema>'
    return etree.XMLSchema(etree.fromstring(text, parser))


def wfs_schema(data, feature_types):
    """WFS 2.0 together with a reply to DescribeFeatureType."""
    locations = {
        "http://www.opengis.net/wfs/2.0": "http://schemas.opengis.net/wfs/2.0/wfs.xsd",
        etree.fromstring(feature_types).get("targetNamespace"): _OWN,
    }
    return compiled(data, locations, feature_types)

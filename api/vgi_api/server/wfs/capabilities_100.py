"""The capabilities of WFS 1.0.0, which predate OWS Common."""

from lxml.builder import ElementMaker

from vgi_api.server.about import KEYWORDS
from vgi_api.server.ows import SCHEMA_LOCATION
from vgi_api.server.replies import xml_safe
from vgi_api.server.wfs import fes
from vgi_api.server.wfs.contents import Contents, FeatureType
from vgi_api.server.wfs.markup import Element
from vgi_api.server.wfs.versions import V100

_NAMESPACE = V100.namespaces["wfs"]
_SCHEMA = f"{_NAMESPACE} http://schemas.opengis.net/wfs/1.0.0/WFS-capabilities.xsd"
# GDAL looks for these elements without a prefix.
_PREFIXES = {None if key == "wfs" else key: uri for key, uri in V100.namespaces.items()}
_WFS = ElementMaker(namespace=_NAMESPACE, nsmap=_PREFIXES)
_OGC = ElementMaker(namespace=V100.namespaces["ogc"], nsmap=_PREFIXES)


def document(contents: Contents, url: str) -> Element:
    about, url = contents.about, xml_safe(url)
    service = _WFS.Service(
        _WFS.Name("WFS"),
        _WFS.Title(about.title),
        _WFS.Abstract(about.abstract),
        _WFS.Keywords(", ".join(KEYWORDS)),
        _WFS.OnlineResource(url),
        *([_WFS.AccessConstraints(about.terms)] if about.terms else []),
    )
    requests = _WFS.Request(
        _WFS.GetCapabilities(*_methods(url)),
        _WFS.DescribeFeatureType(_WFS.SchemaDescriptionLanguage(_WFS.XMLSCHEMA()), *_methods(url)),
        # The schema allows no other format to be listed.
        _WFS.GetFeature(_WFS.ResultFormat(_WFS.GML2()), *_methods(url)),
    )
    types = map(_feature_type, contents.feature_types)
    return _WFS.WFS_Capabilities(
        {SCHEMA_LOCATION: _SCHEMA},
        service,
        _WFS.Capability(requests),
        _WFS.FeatureTypeList(_WFS.Operations(_WFS.Query()), *types),
        _filters(),
        version=V100.number,
    )


def _methods(url: str) -> list[Element]:
    methods = _WFS.Get(onlineResource=f"{url}?"), _WFS.Post(onlineResource=url)
    return [_WFS.DCPType(_WFS.HTTP(method)) for method in methods]


def _feature_type(one: FeatureType) -> Element:
    """The schema requires an SRS even of a type with no geometry."""
    element = _WFS.FeatureType(
        _WFS.Name(one.name),
        _WFS.Title(one.title),
        _WFS.Abstract(one.abstract),
        _WFS.SRS(V100.default_srs),
    )
    if one.bounds:
        corners = zip(("minx", "miny", "maxx", "maxy"), map(str, one.bounds), strict=True)
        element.append(_WFS.LatLongBoundingBox(dict(corners)))
    return element


def _filters() -> Element:
    spatial = (
        "Intersect" if one == "Intersects" else one for one in [*fes.SPATIAL, *fes.DISTANCES]
    )
    comparisons = map(_OGC, ("Simple_Comparisons", "Like", "Between", "NullCheck"))
    functions = (_OGC.Function_Name(name, nArgs="1") for name in fes.FUNCTIONS)
    return _OGC.Filter_Capabilities(
        _OGC.Spatial_Capabilities(_OGC.Spatial_Operators(*map(_OGC, spatial))),
        _OGC.Scalar_Capabilities(
            _OGC.Logical_Operators(),
            _OGC.Comparison_Operators(*comparisons),
            _OGC.Arithmetic_Operators(
                _OGC.Simple_Arithmetic(), _OGC.Functions(_OGC.Function_Names(*functions))
            ),
        ),
    )

"""GetCapabilities. WFS 1.1.0 and 2.0.0 share an outline, and differ in their filters."""

from collections.abc import Iterable

from starlette.responses import Response

from vgi_api.server import ows
from vgi_api.server.ows import OWS_1_0, OWS_1_1, SCHEMA_LOCATION, Ows
from vgi_api.server.replies import xml_reply
from vgi_api.server.wfs import capabilities_100, fes, formats, gml_literals
from vgi_api.server.wfs.contents import FeatureType, contents_of
from vgi_api.server.wfs.markup import FES, Element
from vgi_api.server.wfs.request import WfsRequest
from vgi_api.server.wfs.versions import NUMBERS, V100, V110, V200, VERSIONS, Version

# The standards' conformance classes: those that hold, then those that do not. Basic WFS would
# need GetPropertyValue.
_WFS_CLASSES = (
    "ImplementsSimpleWFS KVPEncoding XMLEncoding ImplementsResultPaging",
    "ImplementsBasicWFS ImplementsTransactionalWFS ImplementsLockingWFS SOAPEncoding "
    "ImplementsInheritance ImplementsRemoteResolve ImplementsStandardJoins ImplementsSpatialJoins "
    "ImplementsTemporalJoins ImplementsFeatureVersioning ManageStoredQueries "
    "PagingIsTransactionSafe",
)
_FES_CLASSES = (
    "ImplementsQuery ImplementsAdHocQuery ImplementsResourceId ImplementsMinStandardFilter "
    "ImplementsStandardFilter ImplementsMinSpatialFilter ImplementsSpatialFilter "
    "ImplementsMinTemporalFilter ImplementsTemporalFilter ImplementsSorting "
    "ImplementsFunctions",
    "ImplementsVersionNav ImplementsExtendedOperators ImplementsMinimumXPath "
    "ImplementsSchemaElementFunc",
)
_COMPARISONS_110 = (
    "LessThan GreaterThan LessThanEqualTo GreaterThanEqualTo EqualTo NotEqualTo Like Between "
    "NullCheck"
)


def get_capabilities(request: WfsRequest) -> Response:
    """AcceptVersions chooses the version; failing that, the one nearest to VERSION is sent."""
    version, accepted = request.version, request.listed("acceptVersions")
    if accepted:
        version = VERSIONS[ows.first_accepted(accepted, VERSIONS)]
    contents = contents_of(request.site)
    if version is V100:
        return xml_reply(capabilities_100.document(contents, request.url), media_type="text/xml")
    wfs, common = version.maker("wfs"), OWS_1_1 if version is V200 else OWS_1_0
    types = (_feature_type(version, one, contents.other_crs) for one in contents.feature_types)
    operations = [wfs.Operations(wfs.Operation("Query"))] if version is V110 else []
    sections = {
        "ServiceIdentification": common.identification(contents.about, "WFS", [version.number]),
        "ServiceProvider": common.provider(request.site.settings.server),
        "OperationsMetadata": _operations(request, version, common),
        "FeatureTypeList": wfs.FeatureTypeList(*operations, *types),
        "Filter_Capabilities": _filters() if version is V200 else _filters_110(),
    }
    wanted = request.listed("sections")
    if wanted and version is V110:
        wanted.append("Filter_Capabilities")  # its schema requires this section
    shown = ows.chosen_sections(sections, wanted)
    location = {SCHEMA_LOCATION: version.schema_location}
    return xml_reply(wfs.WFS_Capabilities(*shown, location, version=version.number))


def _operations(request: WfsRequest, version: Version, common: Ows) -> Element:
    offered: dict[str, dict[str, list[str]]] = {
        "GetCapabilities": {"AcceptVersions": NUMBERS[::-1]},
        "DescribeFeatureType": {"outputFormat": [version.gml_type]},
        "GetFeature": {
            "outputFormat": [version.gml_type, *formats.LISTED],
            "resultType": ["results", "hits"],
        },
    }
    page = request.site.settings.limits.page_features
    constraints = [common.constant("DefaultMaxFeatures", page)]
    if version is V200:
        offered |= {"ListStoredQueries": {}, "DescribeStoredQueries": {}}
        constraints = [
            *_classes(common.make, _WFS_CLASSES),
            common.constant("CountDefault", page),
            common.domain("Constraint", "QueryExpressions", ["wfs:Query", "wfs:StoredQuery"]),
        ]
    return common.make.OperationsMetadata(
        *(common.operation(name, request.url, one, can_post=True) for name, one in offered.items()),
        common.domain("Parameter", "version", [version.number]),
        *constraints,
    )


def _classes(maker: Element, classes: tuple[str, str]) -> list[Element]:
    return [
        OWS_1_1.constant(name, truth, maker)
        for truth, listed in zip(("TRUE", "FALSE"), classes, strict=True)
        for name in listed.split()
    ]


def _feature_type(version: Version, one: FeatureType, other_crs: list[str]) -> Element:
    wfs, common, word = (
        version.maker("wfs"),
        version.maker("ows"),
        "CRS" if version is V200 else "SRS",
    )
    element = wfs.FeatureType(wfs.Name(one.name), wfs.Title(one.title), wfs.Abstract(one.abstract))
    if one.has_geometry:
        element.append(wfs(f"Default{word}", version.default_srs))
        element.extend(wfs(f"Other{word}", urn) for urn in other_crs)
    else:
        element.append(wfs(f"No{word}"))
    # 1.1.0 requires a box of every type.
    if one.bounds or version is V110:
        west, south, east, north = one.bounds or (-180, -90, 180, 90)
        corners = common.LowerCorner(f"{west} {south}"), common.UpperCorner(f"{east} {north}")
        element.append(common.WGS84BoundingBox(*corners))
    return element


def _filters_110() -> Element:
    ogc = V110.maker("ogc")
    shapes = (f"gml:{name}" for name in ("Envelope", "Point", "LineString", "Polygon"))
    spatial = (ogc.SpatialOperator(name=name) for name in [*fes.SPATIAL, *fes.DISTANCES])
    functions = ogc.FunctionNames(*(ogc.FunctionName(name, nArgs="1") for name in fes.FUNCTIONS))
    return ogc.Filter_Capabilities(
        ogc.Spatial_Capabilities(
            ogc.GeometryOperands(*map(ogc.GeometryOperand, shapes)), ogc.SpatialOperators(*spatial)
        ),
        ogc.Scalar_Capabilities(
            ogc.LogicalOperators(),
            ogc.ComparisonOperators(*map(ogc.ComparisonOperator, _COMPARISONS_110.split())),
            ogc.ArithmeticOperators(ogc.SimpleArithmetic(), ogc.Functions(functions)),
        ),
        ogc.Id_Capabilities(ogc.EID(), ogc.FID()),
    )


def _filters() -> Element:
    def named(tag: str, names: Iterable[str], prefix: str = "") -> Element:
        return FES(f"{tag}s", *(FES(tag, name=prefix + name) for name in names))

    spatial = named("SpatialOperator", fes.SPATIAL)
    for name in fes.DISTANCES:
        spatial.append(FES.SpatialOperator(named("GeometryOperand", ["gml:Point"]), name=name))
    # FES 2.0.0's schema forgot this name.
    temporal = (name for name in fes.TEMPORAL if name != "AnyInteracts")
    return FES.Filter_Capabilities(
        FES.Conformance(*_classes(FES, _FES_CLASSES)),
        FES.Id_Capabilities(FES.ResourceIdentifier(name="fes:ResourceId")),
        FES.Scalar_Capabilities(
            FES.LogicalOperators(), named("ComparisonOperator", fes.COMPARISONS)
        ),
        FES.Spatial_Capabilities(
            named("GeometryOperand", gml_literals.GEOMETRIES, "gml:"), spatial
        ),
        FES.Temporal_Capabilities(
            named("TemporalOperand", gml_literals.TIMES, "gml:"),
            named("TemporalOperator", temporal),
        ),
        FES.Functions(*map(_text_function, fes.FUNCTIONS)),
    )


def _text_function(name: str) -> Element:
    argument = FES.Argument(FES.Type("xsd:string"), name="text")
    return FES.Function(FES.Returns("xsd:string"), FES.Arguments(argument), name=name)

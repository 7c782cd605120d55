"""GetCapabilities."""

from collections.abc import Iterable

import sqlalchemy as sa
from starlette.responses import Response

from vgi_api import source_status
from vgi_api.server.parameters import ParameterError
from vgi_api.server.replies import labelled, xml_reply, xml_safe
from vgi_api.server.wfs import fes, gml_literals
from vgi_api.server.wfs.markup import (
    FES,
    GEOJSON,
    GML,
    NAMESPACES,
    OWS,
    VERSION,
    WFS,
    WFS_SCHEMA,
    Element,
)
from vgi_api.server.wfs.names import type_name
from vgi_api.server.wfs.request import WfsRequest
from vgi_gis.boundaries import CREDIT
from vgi_gis.crs import urn_of
from vgi_solar.store import overview
from vgi_solar.store.layers.catalogue import COLLECTIONS, Collection

VERSIONS = (VERSION, "2.0.2", "2.0")
_FORMATS = [GML, GEOJSON, "application/json"]
_OPERATIONS: dict[str, dict[str, list[str]]] = {
    "GetCapabilities": {"AcceptVersions": [VERSION]},
    "DescribeFeatureType": {"outputFormat": [GML]},
    "GetFeature": {"outputFormat": _FORMATS, "resultType": ["results", "hits"]},
    "ListStoredQueries": {},
    "DescribeStoredQueries": {},
}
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
    "ImplementsMinTemporalFilter ImplementsTemporalFilter ImplementsSorting",
    "ImplementsFunctions ImplementsVersionNav ImplementsExtendedOperators ImplementsMinimumXPath "
    "ImplementsSchemaElementFunc",
)


def get_capabilities(request: WfsRequest) -> Response:
    accepted = request.listed("acceptVersions")
    if accepted and not set(accepted) & set(VERSIONS):
        raise ParameterError(
            f"The only version served is {VERSION}.", "acceptVersions", "VersionNegotiationFailed"
        )
    with request.site.store.reading() as connection:
        is_simulated = overview.state_of(connection).simulated
        sections = {
            "ServiceIdentification": _identification(request, connection, is_simulated),
            "OperationsMetadata": _operations(request),
            "FeatureTypeList": WFS.FeatureTypeList(
                *(
                    _feature_type(one, connection, is_simulated, request.site.listed_crs)
                    for one in COLLECTIONS.values()
                )
            ),
            "Filter_Capabilities": _filters(),
        }
    wanted = request.listed("sections") or ["All"]
    shown = (section for name, section in sections.items() if {name, "All"} & set(wanted))
    location = {f"{{{NAMESPACES['xsi']}}}schemaLocation": WFS_SCHEMA}
    return xml_reply(WFS.WFS_Capabilities(*shown, location, version=VERSION))


def _identification(request: WfsRequest, connection: sa.Connection, is_simulated: bool) -> Element:
    title, abstract = labelled(
        "vgi-solar", f"Ground irradiance compared with satellite estimates. {CREDIT}", is_simulated
    )
    credits = [
        source.credit(source_status.is_withheld(source, request.site.withheld))
        for source in source_status.credited(connection, request.site.settings)
    ]
    return OWS.ServiceIdentification(
        OWS.Title(title),
        OWS.Abstract(abstract),
        OWS.Keywords(*map(OWS.Keyword, ("solar", "irradiance", "validation"))),
        OWS.ServiceType("WFS", codeSpace="OGC"),
        OWS.ServiceTypeVersion(VERSION),
        # In one element, since clients show only the first.
        *([OWS.AccessConstraints(xml_safe(". ".join(credits)))] if credits else []),
    )


def _operations(request: WfsRequest) -> Element:
    href, url = f"{{{NAMESPACES['xlink']}}}href", xml_safe(request.url)
    operations = [
        OWS.Operation(
            OWS.DCP(OWS.HTTP(OWS.Get({href: f"{url}?"}), OWS.Post({href: url}))),
            *(OWS.Parameter(_allowed(values), name=key) for key, values in parameters.items()),
            name=name,
        )
        for name, parameters in _OPERATIONS.items()
    ]
    page = str(request.site.settings.limits.page_features)
    return OWS.OperationsMetadata(
        *operations,
        OWS.Parameter(_allowed([VERSION]), name="version"),
        *_classes(OWS, _WFS_CLASSES),
        OWS.Constraint(OWS.NoValues(), OWS.DefaultValue(page), name="CountDefault"),
        OWS.Constraint(_allowed(["wfs:Query", "wfs:StoredQuery"]), name="QueryExpressions"),
    )


def _allowed(values: Iterable[str]) -> Element:
    return OWS.AllowedValues(*map(OWS.Value, values))


def _classes(maker: Element, classes: tuple[str, str]) -> list[Element]:
    return [
        maker.Constraint(OWS.NoValues(), OWS.DefaultValue(truth), name=name)
        for truth, listed in zip(("TRUE", "FALSE"), classes, strict=True)
        for name in listed.split()
    ]


def _feature_type(
    collection: Collection, connection: sa.Connection, is_simulated: bool, listed: list[str]
) -> Element:
    title, abstract = labelled(collection.title, collection.description, is_simulated)
    element = WFS.FeatureType(
        WFS.Name(type_name(collection)), WFS.Title(title), WFS.Abstract(abstract)
    )
    if collection.geometry_type is None:
        element.append(WFS.NoCRS())
        return element
    others = (urn for urn in map(urn_of, listed) if urn != gml_literals.DEFAULT_CRS)
    element.extend([WFS.DefaultCRS(gml_literals.DEFAULT_CRS), *map(WFS.OtherCRS, others)])
    if bounds := overview.spatial_extent(connection, collection):
        west, south, east, north = bounds
        corners = OWS.LowerCorner(f"{west} {south}"), OWS.UpperCorner(f"{east} {north}")
        element.append(OWS.WGS84BoundingBox(*corners))
    return element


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
    )

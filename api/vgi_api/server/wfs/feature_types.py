"""DescribeFeatureType: the catalogue as a flat GML application schema."""

from starlette.responses import Response

from vgi_api.server.parameters import ParameterError, located
from vgi_api.server.replies import xml_reply
from vgi_api.server.wfs.formats import output_format
from vgi_api.server.wfs.markup import PREFIX, Element
from vgi_api.server.wfs.names import collection_of
from vgi_api.server.wfs.request import WfsRequest
from vgi_api.server.wfs.versions import V100, V200, Version
from vgi_solar.query.filters.tree import GEOMETRY
from vgi_solar.store.layers.catalogue import COLLECTIONS, Collection
from vgi_solar.store.layers.fields import Field

_TYPES = {
    "string": "xsd:string",
    "integer": "xsd:int",
    "number": "xsd:double",
    "boolean": "xsd:boolean",
    "datetime": "xsd:dateTime",
}
# A null is left out, and so is whatever PROPERTYNAME does not ask for.
_OPTIONAL = {"minOccurs": "0", "nillable": "true"}


def describe_feature_type(request: WfsRequest) -> Response:
    version = output_format(request.parameters, request.version)
    if not isinstance(version, Version):
        raise ParameterError(f"OUTPUTFORMAT must be {request.version.gml_type}.", "outputFormat")
    with located("typeNames"):
        chosen = dict.fromkeys(map(collection_of, request.listed("typeNames") or COLLECTIONS))
    xsd = version.maker("xsd")
    schema = xsd.schema(
        xsd("import", namespace=version.namespaces["gml"], schemaLocation=version.gml_schema),
        *(part for collection in chosen for part in _declarations(version, collection)),
        targetNamespace=version.namespaces[PREFIX],
        elementFormDefault="qualified",
    )
    return xml_reply(schema, media_type=version.gml_type)


def _declarations(version: Version, collection: Collection) -> list[Element]:
    xsd, name = version.maker("xsd"), collection.name
    elements = [_element(xsd, field) for field in collection.fields.values()]
    if kind := collection.geometry_type:
        # GML 2 has no surfaces.
        shape = "MultiSurface" if kind == "MultiPolygon" and version is not V100 else kind
        elements.insert(0, xsd.element(_OPTIONAL, name=GEOMETRY, type=f"gml:{shape}PropertyType"))
    extension = xsd.extension(xsd.sequence(*elements), base="gml:AbstractFeatureType")
    group = "gml:AbstractFeature" if version is V200 else "gml:_Feature"
    return [
        xsd.complexType(xsd.complexContent(extension), name=f"{name}Type"),
        xsd.element(name=name, type=f"{PREFIX}:{name}Type", substitutionGroup=group),
    ]


def _element(xsd: Element, field: Field) -> Element:
    meaning = f"{field.description} [{field.unit}]" if field.unit else field.description
    note = xsd.annotation(xsd.documentation(meaning))
    return xsd.element(note, _OPTIONAL, name=field.name, type=_TYPES[field.kind])

"""DescribeFeatureType: the catalogue as a flat GML application schema."""

from starlette.responses import Response

from vgi_api.server.parameters import located
from vgi_api.server.replies import xml_reply
from vgi_api.server.wfs.markup import GML, NAMESPACES, PREFIX, XSD, Element
from vgi_api.server.wfs.names import collection_of
from vgi_api.server.wfs.request import WfsRequest
from vgi_solar.query.filters.tree import GEOMETRY
from vgi_solar.store.layers.catalogue import COLLECTIONS, Collection
from vgi_solar.store.layers.fields import Field

_TYPES = {
    "string": "xsd:string",
    "integer": "xsd:int",
    "number": "xsd:double",
    "boolean": "xsd:boolean",
    "datetime": "xsd:dateTime",
    "Point": "gml:PointPropertyType",
    "MultiPolygon": "gml:MultiSurfacePropertyType",
}
# A null is left out, and so is whatever PROPERTYNAME does not ask for.
_OPTIONAL = {"minOccurs": "0", "nillable": "true"}


def describe_feature_type(request: WfsRequest) -> Response:
    request.output_format(GML)
    with located("typeNames"):
        chosen = dict.fromkeys(map(collection_of, request.listed("typeNames") or COLLECTIONS))
    gml = XSD(
        "import",
        namespace=NAMESPACES["gml"],
        schemaLocation="http://schemas.opengis.net/gml/3.2.1/gml.xsd",
    )
    schema = XSD.schema(
        gml,
        *(part for collection in chosen for part in _declarations(collection)),
        targetNamespace=NAMESPACES[PREFIX],
        elementFormDefault="qualified",
    )
    return xml_reply(schema, media_type=GML)


def _declarations(collection: Collection) -> list[Element]:
    elements = [_element(field) for field in collection.fields.values()]
    if kind := collection.geometry_type:
        elements.insert(0, XSD.element(_OPTIONAL, name=GEOMETRY, type=_TYPES[kind]))
    extension = XSD.extension(XSD.sequence(*elements), base="gml:AbstractFeatureType")
    name = collection.name
    return [
        XSD.complexType(XSD.complexContent(extension), name=f"{name}Type"),
        XSD.element(
            name=name, type=f"{PREFIX}:{name}Type", substitutionGroup="gml:AbstractFeature"
        ),
    ]


def _element(field: Field) -> Element:
    meaning = f"{field.description} [{field.unit}]" if field.unit else field.description
    note = XSD.annotation(XSD.documentation(meaning))
    return XSD.element(note, _OPTIONAL, name=field.name, type=_TYPES[field.kind])

"""Read a filter in Filter Encoding 1.0, 1.1 or 2.0, which differ in little but their names.

pygeofilter's reader ignores matchCase in comparisons and knows no ResourceId.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from vgi_api.server.wfs import gml_literals, names
from vgi_api.server.wfs.gml_literals import ImpliedCrs
from vgi_api.server.wfs.markup import Element, children, name_of, parsed, text_of
from vgi_solar.errors import InputError
from vgi_solar.query.filters.tree import (
    ESCAPE,
    FUNCTION_NAMES,
    GEOMETRY,
    Call,
    Expression,
    Property,
    call,
    check_level,
    check_size,
    in_metres,
)
from vgi_solar.settings import Limits
from vgi_solar.store.layers.catalogue import Collection

_LOGICAL = {"And": "and", "Or": "or", "Not": "not"}
_BINARY = {
    "PropertyIsEqualTo": "=",
    "PropertyIsNotEqualTo": "<>",
    "PropertyIsLessThan": "<",
    "PropertyIsGreaterThan": ">",
    "PropertyIsLessThanOrEqualTo": "<=",
    "PropertyIsGreaterThanOrEqualTo": ">=",
}
COMPARISONS = _BINARY | {
    "PropertyIsLike": "like",
    "PropertyIsNull": "isnull",
    "PropertyIsNil": "isnull",
    "PropertyIsBetween": "between",
}
SPATIAL = {"BBOX": "s_intersects"} | {
    name: f"s_{name.lower()}"
    for name in (
        "Equals", "Disjoint", "Intersects", "Touches", "Crosses", "Within", "Contains", "Overlaps",
    )
}  # fmt: skip
DISTANCES = ("DWithin", "Beyond")
TEMPORAL = {
    "After": "t_after",
    "Before": "t_before",
    "Begins": "t_starts",
    "BegunBy": "t_startedby",
    "TContains": "t_contains",
    "During": "t_during",
    "TEquals": "t_equals",
    "TOverlaps": "t_overlaps",
    "Meets": "t_meets",
    "MetBy": "t_metby",
    "OverlappedBy": "t_overlappedby",
    "Ends": "t_finishes",
    "EndedBy": "t_finishedby",
    "AnyInteracts": "t_intersects",
}
# Of Filter Encoding 1.x.
ARITHMETIC = {"Add": "+", "Sub": "-", "Mul": "*", "Div": "/"}
FUNCTIONS = ("lower", "upper", "strToLowerCase", "strToUpperCase")
# The capabilities of 1.0 call it Intersect, and some clients take that for its tag.
_OPERATORS = COMPARISONS | SPATIAL | TEMPORAL | {"Intersect": "s_intersects"}
_IDS = ("ResourceId", "GmlObjectId", "FeatureId")


def parse(text: str, collection: Collection, implied: ImpliedCrs, limits: Limits) -> Call:
    """The filter's XML as an expression. `implied` serves coordinates that name no CRS."""
    content = text.strip().encode()
    check_size(len(content), limits)
    root = parsed(content.removeprefix(b"(").removesuffix(b")"), "The filter")
    reader = _Reader(collection, implied, limits)
    # OWSLib's users commonly leave the Filter element out.
    parts = children(root) if name_of(root) == "Filter" else [root]
    if parts and all(name_of(part) in _IDS for part in parts):
        return having_ids(collection, map(_id_of, parts))
    if len(parts) != 1:
        raise InputError("A Filter holds one operator; join several with And or Or.")
    return reader.condition(parts[0], 1)


def having_ids(collection: Collection, gml_ids: Iterable[str]) -> Call:
    """An expression for the features with these gml:ids. Other collections' ids match nothing."""
    split = map(names.split_id, gml_ids)
    return call("ResourceId", *(key for name, key in split if name == collection.name))


@dataclass(frozen=True)
class _Reader:
    collection: Collection
    implied: ImpliedCrs
    limits: Limits

    def condition(self, element: Element, level: int) -> Call:
        check_level(level, self.limits)
        name, parts = name_of(element), children(element)
        if name in _LOGICAL:
            return call(_LOGICAL[name], *[self.condition(part, level + 1) for part in parts])
        if name in _IDS:
            return having_ids(self.collection, [_id_of(element)])
        if name in DISTANCES:
            return self.distance(element)
        if name not in _OPERATORS:
            raise InputError(f"The filter operator {name} is not supported; see GetCapabilities.")
        operands = [self.operand(part) for part in parts]
        if name in SPATIAL and len(operands) == 1:
            operands.insert(0, Property(GEOMETRY))
        expected = {"isnull": 1, "between": 3}.get(_OPERATORS[name], 2)
        if len(operands) != expected:
            raise InputError(f"{name} needs {expected} operands, not {len(operands)}.")
        if name == "PropertyIsLike":
            operands[1] = _pattern(element, operands[1])
        if element.get("matchCase") in ("false", "0") and any(map(self.is_text, operands)):
            operands = [call("casei", operand) for operand in operands]
        return call(_OPERATORS[name], *operands)

    def operand(self, element: Element) -> Expression:
        name, parts = name_of(element), children(element)
        if name in ("ValueReference", "PropertyName"):
            return Property(names.property_name(text_of(element), self.collection))
        if name == "Literal" and not parts:
            return text_of(element)
        if name in ("Literal", "LowerBoundary", "UpperBoundary") and len(parts) == 1:
            return self.operand(parts[0])
        if name == "Function" or name in ARITHMETIC:
            return self.function(element)
        if name in gml_literals.TIMES:
            return gml_literals.time(element)
        if name in gml_literals.GEOMETRIES or "/gml" in element.tag:
            return gml_literals.geometry(element, self.implied)
        raise InputError(f"{name} is not supported as an operand; use ValueReference or Literal.")

    def function(self, element: Element) -> Call:
        check_level(sum(1 for _ in element.iterancestors()), self.limits)
        op = ARITHMETIC.get(name_of(element)) or FUNCTION_NAMES.get(element.get("name", "").lower())
        if op is None:
            raise InputError(f"That Function is not supported; use {', '.join(FUNCTIONS)}.")
        return call(op, *map(self.operand, children(element)))

    def distance(self, element: Element) -> Call:
        name, parts = name_of(element), children(element)
        if len(parts) != 3 or name_of(parts[2]) != "Distance":
            raise InputError(f"{name} needs the geometry, a point and a Distance.")
        unit = parts[2].get("uom") or parts[2].get("units") or parts[2].get("unit") or ""
        metres = in_metres(text_of(parts[2]), unit)
        near = call("DWithin", self.operand(parts[0]), self.operand(parts[1]), metres)
        return near if name == "DWithin" else call("not", near)

    def is_text(self, operand: Expression) -> bool:
        field = self.collection.fields.get(operand.name) if isinstance(operand, Property) else None
        return field is not None and field.kind == "string"


def _id_of(element: Element) -> str:
    for attribute, value in element.attrib.items():
        if attribute.rpartition("}")[2] in ("rid", "id", "fid"):
            return value
    raise InputError("A ResourceId needs its rid.")


def _pattern(element: Element, pattern: Expression) -> str:
    """Translate a PropertyIsLike pattern, whose wildcards the client chooses, into CQL2's."""
    escape = element.get("escapeChar", element.get("escape"))
    marks = [element.get("wildCard"), element.get("singleChar"), escape]
    if not isinstance(pattern, str) or len({m for m in marks if m and len(m) == 1}) != 3:
        raise InputError(
            "PropertyIsLike needs a Literal, and a different character for each of wildCard, "
            "singleChar and escapeChar."
        )
    meanings = dict(zip(marks, ("%", "_", ESCAPE), strict=True))
    pieces = re.findall(f"{re.escape(escape)}.|.", pattern, re.S)
    return "".join(meanings.get(piece) or ESCAPE + piece[-1] for piece in pieces)

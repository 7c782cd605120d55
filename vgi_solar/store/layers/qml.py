"""A theme in QML, the style format of QGIS 3.22 and later."""

import uuid
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from lxml import etree
from lxml.builder import E

from vgi_solar.store.layers.catalogue import Collection
from vgi_solar.store.layers.themes import AREA_OPACITY, OUTLINE, SEVERITY, Scale, Swatch

# QgsVectorLayerTemporalProperties.TemporalMode
_FROM_FIELDS, _FROM_EXPRESSIONS = "2", "4"
_MONTH_START = "to_datetime(\"month\" || '-01T00:00:00')"
# Shapes tell the layers apart when several are open. Sizes are in millimetres.
_MARKERS = {"station_errors": ("square", 2.4), "findings": ("triangle", 4.4)}
_CIRCLE = ("circle", 2.8)


@dataclass(frozen=True)
class Group:
    """A heading in the legend, over the rows that have these values."""

    label: str
    equals: Mapping[str, Any]


def qml(
    collection: Collection,
    scale: Scale,
    groups: Sequence[Group],
    has_months: bool,
    has_instants: bool,
) -> str:
    """The first group is switched on; the others would cover it."""
    rules, symbols = E.rules(key=_key("root")), E.symbols()
    for position, group in enumerate(groups):
        tests = (_shown(name, value, has_months) for name, value in group.equals.items())
        parent = E.rule(
            key=_key(position),
            label=group.label,
            filter=" AND ".join(tests),
            checkstate="0" if position else "1",
        )
        for swatch in scale.swatches:
            name = str(len(symbols))
            symbols.append(_symbol(collection, name, swatch.colour))
            test = _holds(scale, swatch)
            parent.append(
                E.rule(key=_key(position, name), label=swatch.label, filter=test, symbol=name)
            )
        rules.append(parent)

    renderer = E("renderer-v2", rules, symbols, type="RuleRenderer")
    # A series stays in its own order, which leaves the latest on top.
    if not collection.is_series:
        field = f'"{scale.field}"'
        worst = f"strpos('{SEVERITY}', {field})" if scale.classes[0].value else f"abs({field})"
        renderer.set("enableorderby", "1")
        renderer.append(E.orderby(E.orderByClause(worst, asc="1", nullsFirst="1")))
    label = next(
        name for name in ("name", "group_name", "station", "network") if name in collection.fields
    )
    style = E.qgis(
        _temporal(collection, has_months, has_instants),
        renderer,
        E.previewExpression(f'"{label}"'),
        version="3.22.0",
        styleCategories="AllStyleCategories",
    )
    return etree.tostring(style, encoding="unicode")


def _temporal(collection: Collection, has_months: bool, has_instants: bool) -> etree._Element:
    if "start" in collection.fields:
        # Unless both ends count, an instant on the edge of two frames is in neither.
        ends = "1" if has_instants else "0"
        return E.temporal(
            enabled="1", mode=_FROM_FIELDS, startField="start", endField="end", limitMode=ends
        )
    if has_months:
        # QGIS takes a month's interval for 30 days.
        end = f"to_datetime(format_date({_MONTH_START} + to_interval('31 days'), 'yyyy-MM-01'))"
        return E.temporal(
            enabled="1", mode=_FROM_EXPRESSIONS, startExpression=_MONTH_START, endExpression=end
        )
    return E.temporal(enabled="0")


def _shown(name: str, value: Any, has_months: bool) -> str:
    test = f'"{name}" IS NULL' if value is None else f'"{name}" = {_literal(value)}'
    if name != "month" or not has_months:
        return test
    on_slider = "\"month\" = format_date(@map_start_time, 'yyyy-MM')"
    return f"if(@map_start_time IS NULL, {test}, {on_slider})"


def _holds(scale: Scale, swatch: Swatch) -> str:
    field = f'"{scale.field}"'
    if swatch is scale.missing:
        return f"{field} IS NULL"
    limits = (("=", swatch.value), (">=", swatch.low), ("<", swatch.high))
    return " AND ".join(f"{field} {sign} {_literal(x)}" for sign, x in limits if x is not None)


def _literal(value: Any) -> str:
    if not isinstance(value, str):
        return str(value)
    return "'{}'".format(value.replace("\\", "\\\\").replace("'", "''"))


def _symbol(collection: Collection, name: str, colour: str) -> etree._Element:
    options = {"color": _rgba(colour), "outline_color": _rgba(OUTLINE), "outline_width": "0.2"}
    kind, painter = "marker", "SimpleMarker"
    if collection.geometry_type == "Point":
        shape, size = _MARKERS.get(collection.name, _CIRCLE)
        options |= {"name": shape, "size": str(size)}
    else:
        kind, painter = "fill", "SimpleFill"
        options["color"] = _rgba(colour, AREA_OPACITY)
    listed = (E.Option(name=key, value=value, type="QString") for key, value in options.items())
    layer = E.layer({"class": painter}, E.Option(*listed, type="Map"), enabled="1")
    return E.symbol(layer, name=name, type=kind, alpha="1")


def _rgba(colour: str, opacity: float = 1) -> str:
    return ",".join(map(str, [*bytes.fromhex(colour[1:]), round(255 * opacity)]))


def _key(*parts: object) -> str:
    """The same each time, so that an unchanged style is the same text."""
    return f"{{{uuid.uuid5(uuid.NAMESPACE_OID, repr(parts))}}}"

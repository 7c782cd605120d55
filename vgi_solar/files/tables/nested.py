"""The tables in a JSON document, however deep they lie.

A table is a list of records, a list of lists, arrays side by side, or an object keyed by time.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from vgi_solar.files.tables.headings import UNNAMED
from vgi_solar.files.tables.sheets import HEAD_ROWS, Batch, Row, Sheet, as_text, in_batches

Record = dict[str, Any]

# Where APIs list the headings of a list of lists.
_HEADING_LISTS = ("columns", "fields", "ob_fields", "headers")
_IS_KEY = re.compile(r"\d")
# Beyond this the keys are data, not headings, and the table would be mostly blank.
_MOST_COLUMNS = 2000
_MOST_METADATA = 100


@dataclass
class _Parts:
    """An object's members and those of the objects within it, by dotted path."""

    scalars: Record = field(default_factory=dict)
    lists: dict[str, list[Any]] = field(default_factory=dict)
    keyed: dict[str, Record] = field(default_factory=dict)


def nested_sheets(document: Any) -> list[Sheet]:
    """A sheet for each table, titled by its path. What lies outside them is their metadata."""
    about: Record = {}
    if isinstance(document, list):
        found = _in_list(document, "", {}, None)
    else:
        parts = _parts(document)
        short = {name: items for name, items in parts.lists.items() if len(items) <= 3}
        about = parts.scalars | {
            name: ", ".join(map(as_text, items)) for name, items in short.items() if _is_flat(items)
        }
        found = _in_object(parts, "", {})
    tables: dict[str, list[Any]] = {}
    for path, record in found:
        tables.setdefault(path, []).append(record)
    if about and not tables:
        tables = {"": [about]}
    return [_sheet(path, records, about) for path, records in tables.items()]


def _is_flat(items: Any) -> bool:
    return not any(isinstance(item, dict | list) for item in items)


def _parts(node: Record, prefix: str = "", parts: _Parts | None = None) -> _Parts:
    parts = parts or _Parts()
    if len(node) > 1 and all(map(_IS_KEY.match, node)):
        parts.keyed[prefix.removesuffix(".")] = node
        return parts
    for key, value in node.items():
        if isinstance(value, dict):
            _parts(value, f"{prefix}{key}.", parts)
        else:
            (parts.lists if isinstance(value, list) else parts.scalars)[prefix + key] = value
    return parts


def _in_list(
    items: list[Any], path: str, outer: Record, headings: list[Any] | None
) -> Iterator[tuple[str, Any]]:
    """Each row with the path of its table. `outer` has the fields of the records around it."""
    for item in items:
        if isinstance(item, dict):
            parts = _parts(item)
            record = outer | parts.scalars
            yield path, record
            yield from _in_object(parts, f"{path}." if path else "", record)
        elif isinstance(item, list) and not _is_flat(item):
            yield from _in_list(item, path, outer, headings)
        elif isinstance(item, list):
            named = dict(zip(map(str, headings or ()), item, strict=False))
            yield path, outer | named if headings else item


def _in_object(parts: _Parts, prefix: str, outer: Record) -> Iterator[tuple[str, Any]]:
    # The arrays under one parent, if equally long, and the objects keyed by time under one parent.
    arrays: dict[tuple[str, int], Record] = {}
    keyed: dict[str, dict[str, Record]] = {}
    for path, items in parts.lists.items():
        parent, dot, name = path.rpartition(".")
        if not _is_flat(items):
            named = (parts.lists.get(parent + dot + key) for key in _HEADING_LISTS)
            headings = next((one for one in named if one and _is_flat(one)), None)
            yield from _in_list(items, prefix + path, outer, headings)
        else:
            arrays.setdefault((parent, len(items)), {})[name] = items
    for path, node in parts.keyed.items():
        # In `solar: {unit: ..., list: {...}}` the column is `solar`.
        parent, _, name = re.sub(r"\.(list|values|data)$", "", path).rpartition(".")
        for key, value in node.items():
            is_record = isinstance(value, dict)
            row = keyed.setdefault(path if is_record else parent, {}).setdefault(
                key, {UNNAMED: key}
            )
            row |= _parts(value).scalars if is_record else {name or "value": value}
    for (parent, _), columns in arrays.items():
        for values in zip(*columns.values(), strict=True) if len(columns) > 1 else ():
            yield (prefix + parent).strip("."), outer | dict(zip(columns, values, strict=True))
    for parent, rows in keyed.items():
        yield from (((prefix + parent).strip("."), row | outer) for row in rows.values())


def _sheet(title: str, records: list[Any], about: Record) -> Sheet:
    names = list(dict.fromkeys(key for one in records if isinstance(one, dict) for key in one))
    if len(names) > _MOST_COLUMNS:
        raise ValueError(f"its records have over {_MOST_COLUMNS:,} different keys")

    def rows(skip: int, stop: int | None = None) -> Iterator[Row]:
        for number, one in enumerate(records[skip:stop], skip + 1):
            yield number, list(map(as_text, map(one.get, names) if isinstance(one, dict) else one))

    def batches_after(skip: int) -> Iterator[Batch]:
        return in_batches(rows(skip))

    lines = [f"{key}: {as_text(value)}" for key, value in about.items()][:_MOST_METADATA]
    head = [(-1, [line]) for line in lines]
    head += [(0, [_described(name, about) for name in names])] * bool(names)
    return Sheet([*head, *rows(0, HEAD_ROWS // 4)], batches_after, title)


def _described(name: str, about: Record) -> str:
    """With its unit or label from the metadata, as in `hourly_units.ghi` or `channel.field3`."""
    pattern = re.compile(rf"(\w*units?|channel)\.{re.escape(name)}|.*\.{re.escape(name)}\.units?")
    labels = [value for key, value in about.items() if value and pattern.fullmatch(key)]
    return f"{name} [{labels[0]}]" if labels and name != "created_at" else name

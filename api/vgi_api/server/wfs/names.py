"""How WFS names the collections, their fields and their features."""

import re

from vgi_api.server.wfs.markup import PREFIX
from vgi_solar.store.layers.catalogue import Collection, collection_named

# A gml:id is an XML name, while a station's code may hold anything. The escape is SQL/XML's.
_UNSAFE = re.compile(r"[^A-Za-z0-9._-]|_(?=x)")
_ESCAPED = re.compile(r"_x((?!D[89A-F])[0-9A-F]{4}|(?:0[1-9A-F]|10)[0-9A-F]{4})_")


def type_name(collection: Collection) -> str:
    return f"{PREFIX}:{collection.name}"


def collection_of(name: str) -> Collection:
    return collection_named(local(name))


def local(name: str) -> str:
    """A name without its prefix, which each client may bind as it likes."""
    return name.strip().rpartition(":")[2]


def property_name(reference: str, collection: Collection) -> str:
    """The field that a reference names, bare or as a path such as `vgi:stations/vgi:name`."""
    steps = [local(step) for step in reference.split("/")]
    return "/".join(steps[1:] if len(steps) > 1 and steps[0] == collection.name else steps)


def gml_id(collection: Collection, feature_id: int | str) -> str:
    """A feature's id as a valid XML name; `split_id` reverses it."""
    escaped = _UNSAFE.sub(
        lambda found: f"_x{ord(found[0]):0{6 if found[0] > chr(0xFFFF) else 4}X}_", str(feature_id)
    )
    return f"{collection.name}.{escaped}"


def split_id(text: str) -> tuple[str, str]:
    """The collection's name and the feature's id."""
    name, _, escaped = text.strip().partition(".")
    return name, _ESCAPED.sub(lambda found: chr(int(found[1], 16)), escaped)

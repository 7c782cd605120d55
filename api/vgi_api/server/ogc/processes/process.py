"""The declaration of a process."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from vgi_api.server.ogc.processes.inputs import Inputs

Schema = dict[str, Any]
# Frames, series, dicts, lists and numbers, under the names of `Process.returns`.
Result = Mapping[str, object]

# Every process has one output, an object, so that a raw reply is never multipart.
OUTPUT = "result"
NOTES: Schema = {
    "description": "What was assumed, and any warnings.",
    "type": "array",
    "items": {"type": "string"},
}


@dataclass(frozen=True, kw_only=True)
class Process:
    title: str
    description: str
    inputs: type[Inputs]
    run: Callable[[Any], Result]
    # The schema of each member of the result.
    returns: Mapping[str, Schema]
    # Inputs that work, as JSON.
    example: Mapping[str, Any]


def table(description: str) -> Schema:
    """The schema of a frame: an array for each column."""
    column = {"type": "array", "items": {}}
    return {"description": description, "type": "object", "additionalProperties": column}

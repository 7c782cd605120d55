"""From the body of an execute request to the body of its reply."""

import re
from collections.abc import Mapping
from typing import Any, Literal

import numpy as np
import pandas as pd
import pydantic_core
from pydantic import ValidationError
from starlette.exceptions import HTTPException

from vgi_api.server.ogc.processes.inputs import Inputs
from vgi_api.server.ogc.processes.process import OUTPUT, Process
from vgi_solar.errors import InputError
from vgi_solar.files.report import quoted
from vgi_solar.settings import Limits

# Parsed, a value can take thirty times its bytes, so values are counted before they are parsed.
_VALUES_PER_ROW, _OTHER_VALUES = 16, 1000
_QUALIFIERS = {"value", "mediaType", "encoding", "schema"}
# How pydantic names the alternatives of a union, within the path to a fault.
_ALTERNATIVE = re.compile(r"constrained-|function-|float$|int$")
_BYTE_ORDER_MARK = b"\xef\xbb\xbf"


class _Format(Inputs):
    mediaType: Literal["application/json"] = "application/json"  # noqa: N815


class _Output(Inputs):
    format: _Format = _Format()
    transmissionMode: Literal["value"] = "value"  # noqa: N815


class _Execute(Inputs):
    inputs: dict[str, Any] = {}  # noqa: RUF012
    outputs: dict[Literal["result"], _Output] = {}  # noqa: RUF012
    response: Literal["raw", "document"] = "raw"
    # From the standard's drafts; some clients still send it.
    mode: Literal["sync", "async", "auto"] = "auto"


def execute(process: Process, body: bytes, limits: Limits) -> bytes:
    """Validate the request's JSON, run the process, and return the reply's JSON."""
    try:
        request = _Execute.model_validate(_parsed(body, limits))
        values = {name: _inline(name, value) for name, value in request.inputs.items()}
        given = process.inputs.model_validate(values, context=limits)
    except ValidationError as error:
        raise InputError(_first_fault(error)) from None
    try:
        result = _plain(process.run(given))
    except InputError as error:
        raise InputError(_without_flags(str(error))) from None
    if request.response == "document":
        result = {OUTPUT: {"value": result, "mediaType": "application/json"}}
    return pydantic_core.to_json(result, inf_nan_mode="null")


def _parsed(body: bytes, limits: Limits) -> dict[str, Any]:
    most = _VALUES_PER_ROW * limits.process_rows + _OTHER_VALUES
    if sum(map(body.count, (b",", b"[", b"{"))) > most:
        raise HTTPException(
            413, f"The request has more than {most:,} values (limits.process_rows); send parts."
        )
    try:
        parsed = pydantic_core.from_json(body.removeprefix(_BYTE_ORDER_MARK), allow_inf_nan=False)
    except ValueError as error:
        raise InputError(
            f"The body is not JSON in UTF-8 ({error}); correct it, and write NaN as null."
        ) from None
    if not isinstance(parsed, dict) or "inputs" not in parsed:
        raise InputError('The body must be an object like {"inputs": {...}}.')
    return parsed


def _inline(name: str, value: Any) -> Any:
    """An input's value, bare or in the standard's wrapper."""
    if isinstance(value, dict) and "href" in value:
        raise InputError(f"{quoted(name)} is a link, and none is followed; send the value itself.")
    is_wrapped = isinstance(value, dict) and "value" in value and value.keys() <= _QUALIFIERS
    return value["value"] if is_wrapped else value


def _first_fault(error: ValidationError) -> str:
    faults = error.errors(include_input=False)
    # Each alternative of a union reports its own; the deepest is the one that was meant.
    fault = max((f for f in faults if f["loc"][:1] == faults[0]["loc"][:1]), key=_depth)
    path = [str(part) for part in fault["loc"] if not _ALTERNATIVE.match(str(part))]
    name = quoted(".".join(path)) if path else "the inputs"
    match fault["type"]:
        case "missing":
            return f"{name} is missing; add it."
        case "extra_forbidden":
            return f"{name} is unknown; correct or remove it."
        case "model_type":
            reason = "it must be an object"
        case "value_error":
            reason = _without_flags(str(fault["ctx"]["error"])).removeprefix("the frame: ")
        case _:
            reason = fault["msg"].replace("Input should", "it should")
    return f"Correct {name}: {reason.rstrip('.')}."


def _depth(fault: pydantic_core.ErrorDetails) -> int:
    return len(fault["loc"])


def _without_flags(message: str) -> str:
    """Turn the command-line options named in a message, such as --step, into input names."""
    return re.sub(r"(?<![\w'-])--(?=[a-z])", "", message)


def _plain(value: Any) -> Any:
    if isinstance(value, Mapping | pd.DataFrame):
        return {str(name): _plain(member) for name, member in value.items()}
    if isinstance(value, pd.Series) and value.dtype.kind == "f":
        return value.to_numpy(float, na_value=np.nan).tolist()
    if isinstance(value, pd.Series | np.ndarray | list | tuple):
        return [_plain(member) for member in value]
    if isinstance(value, np.generic):
        return value.item()
    return None if value is pd.NA or value is pd.NaT else value

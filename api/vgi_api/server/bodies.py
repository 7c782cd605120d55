"""Read a request's body within the limit."""

from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request

from vgi_solar.settings import Limits


async def read_body(request: Request, limits: Limits) -> bytes:
    refusal = HTTPException(
        413, f"The request is longer than {limits.request_bytes:,} bytes (limits.request_bytes)."
    )
    declared = request.headers.get("content-length", "")
    if declared.isdecimal() and float(declared) > limits.request_bytes:
        raise refusal
    body = bytearray()
    try:
        async for piece in request.stream():
            body += piece
            if len(body) > limits.request_bytes:
                raise refusal
    except ClientDisconnect:
        raise HTTPException(400, "The request's body was cut short.") from None
    return bytes(body)

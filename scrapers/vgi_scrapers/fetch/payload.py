"""Read a reply within the limits of size and time."""

import time
import zlib
from collections.abc import Iterable, Iterator

from vgi_scrapers.errors import SourceError, UnusableError
from vgi_scrapers.fetch.pacing import TransientError
from vgi_solar.settings import Limits

_PIECE_BYTES = 2**16
_GZIP = 16 + zlib.MAX_WBITS


def read_within(chunks: Iterable[bytes], limits: Limits, what: str, is_gzip: bool = False) -> bytes:
    """Join the chunks, unzipping if `is_gzip`. `what` names the reply in an error message."""
    deadline = time.monotonic() + limits.reply_seconds
    content = bytearray()
    for piece in _inflated(chunks, what) if is_gzip else chunks:
        content += piece
        if len(content) > limits.reply_bytes:
            raise UnusableError(
                f"{what} is larger than limits.reply_bytes ({limits.reply_bytes:,})"
            )
        if time.monotonic() > deadline:
            raise SourceError(
                f"{what} took longer than limits.reply_seconds ({limits.reply_seconds:g})"
            )
    return bytes(content)


def _inflated(chunks: Iterable[bytes], what: str) -> Iterator[bytes]:
    """Unzip in small pieces, so that the size limit applies. httpx would not notice truncation."""
    inflater, is_begun = zlib.decompressobj(_GZIP), False
    try:
        for chunk in chunks:
            while chunk:
                if inflater.eof:
                    inflater = zlib.decompressobj(_GZIP)  # a file that grew by appending
                is_begun = True
                yield inflater.decompress(chunk, _PIECE_BYTES)
                chunk = inflater.unused_data if inflater.eof else inflater.unconsumed_tail
        yield inflater.flush()
    except zlib.error:
        raise TransientError(f"{what} is damaged gzip data") from None
    if is_begun and not inflater.eof:
        raise TransientError(f"{what} is truncated gzip data")

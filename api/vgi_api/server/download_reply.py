"""A reply that streams a whole selection as a file, up to `limits.downloads` at a time."""

import codecs
import logging
from collections.abc import Callable
from contextlib import closing

import anyio
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response
from starlette.types import Receive, Scope, Send

from vgi_api.server.replies import RETRY_AFTER, attachment
from vgi_api.server.site import Site
from vgi_solar.errors import InputError, StoreError
from vgi_solar.query import selection
from vgi_solar.query.encoding import View
from vgi_solar.query.file_formats import FileFormat, Pieces

_LOG = logging.getLogger(__name__)


class Download(Response):
    """It holds a slot and a read transaction until it ends, or the client leaves or stalls.

    `has_bom` starts a CSV with the mark by which Excel recognises UTF-8. `report` turns a failure
    before the first byte into a reply; by default the application's handlers do.
    """

    def __init__(
        self,
        site: Site,
        view: View,
        query: selection.Query,
        file_format: FileFormat,
        has_bom: bool = False,
        report: Callable[[Exception], Response] | None = None,
    ) -> None:
        self.site, self.view, self.query, self.file_format = site, view, query, file_format
        self.prefix, self.report = codecs.BOM_UTF8 if has_bom else b"", report
        self.status_code, self.media_type = 200, file_format.media_type
        self.init_headers(attachment(view.collection.name + file_format.suffix))

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        request, pieces = Request(scope, receive), self._pieces()
        try:
            try:
                first = b"" if request.method == "HEAD" else await _next_piece(request, pieces)
            except (InputError, StoreError, HTTPException) as error:
                if self.report is None:
                    raise
                return await self.report(error)(scope, receive, send)
            await self._send_all(request, send, first, pieces)
        except ConnectionAbortedError:
            pass
        except TimeoutError:
            _LOG.warning("Gave up a download whose client had stopped reading.")
        finally:
            with anyio.CancelScope(shield=True):
                await run_in_threadpool(pieces.close)

    async def _send_all(self, request: Request, send: Send, first: bytes, pieces: Pieces) -> None:
        """A later failure breaks the connection, so that no client takes a part for the whole."""
        await send({"type": "http.response.start", "status": 200, "headers": self.raw_headers})
        piece = first and self.prefix + first
        while piece:
            with anyio.fail_after(self.site.settings.limits.download_stall_seconds):
                await send({"type": "http.response.body", "body": piece, "more_body": True})
            piece = await _next_piece(request, pieces)
        await send({"type": "http.response.body"})

    def _pieces(self) -> Pieces:
        slots, most = self.site.download_slots, self.site.settings.limits.downloads
        if not slots.acquire(blocking=False):
            message = f"The server sends {most} downloads at a time (limits.downloads); try again."
            raise HTTPException(429, message, RETRY_AFTER)
        try:
            with (
                self.site.store.reading() as connection,
                closing(selection.features(connection, self.view.collection, self.query)) as found,
            ):
                yield from self.file_format.pieces(self.view, found)
        finally:
            slots.release()


async def _next_piece(request: Request, pieces: Pieces) -> bytes:
    """The next piece that is not empty, or an empty one at the end."""
    while not await request.is_disconnected():
        piece = await run_in_threadpool(next, pieces, None)
        if piece is None or piece:
            return piece or b""
    raise ConnectionAbortedError

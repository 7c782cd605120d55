"""The route that runs a process, up to `limits.processes` at a time."""

import threading

from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from vgi_api.server.ogc import links
from vgi_api.server.ogc.parameters import checked_parameters
from vgi_api.server.ogc.processes.documents import name_in
from vgi_api.server.ogc.processes.execution import execute
from vgi_api.server.ogc.processes.process import Process
from vgi_api.server.ogc.processes.registry import PROCESSES
from vgi_api.server.parameters import read_body
from vgi_api.server.replies import RETRY_AFTER
from vgi_solar.settings import Limits


def execution_route(limits: Limits) -> Route:
    slots = threading.BoundedSemaphore(limits.processes)

    def run(process: Process, body: bytes) -> bytes:
        # Acquired in the worker thread, so that a slow upload holds no slot and a client that hangs
        # up does not free one early.
        if not slots.acquire(blocking=False):
            raise HTTPException(
                429,
                f"The server runs {limits.processes} at a time (limits.processes); try again.",
                RETRY_AFTER,
            )
        try:
            return execute(process, body, limits)
        finally:
            slots.release()

    async def endpoint(request: Request) -> Response:
        process = PROCESSES[name_in(request)]
        checked_parameters(request, [], ["json"])
        body = await read_body(request, limits)
        return Response(await run_in_threadpool(run, process, body), media_type=links.JSON)

    return Route("/ogc/processes/{process}/execution", endpoint, methods=["POST"])

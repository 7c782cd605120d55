"""The processes, by the ids in their addresses."""

from vgi_api.processes import clearsky
from vgi_api.processes.process import Process

PROCESSES: dict[str, Process] = {
    "clearsky-run": clearsky.RUN,
    "clearsky-forecast": clearsky.FORECAST,
}

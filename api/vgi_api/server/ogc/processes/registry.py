"""The processes, by the ids in their addresses."""

from vgi_api.server.ogc.processes import clearsky
from vgi_api.server.ogc.processes.filling import FILL
from vgi_api.server.ogc.processes.process import Process
from vgi_api.server.ogc.processes.quality import QC

PROCESSES: dict[str, Process] = {
    "qc": QC,
    "fill": FILL,
    "clearsky-run": clearsky.RUN,
    "clearsky-forecast": clearsky.FORECAST,
}

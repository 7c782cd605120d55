"""The processes, by the ids in their addresses."""

from vgi_api.processes import clearsky
from vgi_api.processes.filling import FILL
from vgi_api.processes.process import Process
from vgi_api.processes.quality import QC

PROCESSES: dict[str, Process] = {
    "qc": QC,
    "fill": FILL,
    "clearsky-run": clearsky.RUN,
    "clearsky-forecast": clearsky.FORECAST,
}

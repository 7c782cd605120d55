"""Quality control, as a process."""

import pandas as pd
from pydantic import Field

from vgi_api.server.ogc.processes.inputs import AtSite, Flag, Series
from vgi_api.server.ogc.processes.process import NOTES, Process, Result, table
from vgi_solar.quality import wording
from vgi_solar.quality.from_frames import qc


class QcInputs(AtSite):
    series: Series = Field(description="The station's readings, at a step of an hour or less.")
    strict: Flag = Field(
        default=False, description="Reject whatever fails a test, though weather may explain it."
    )
    centre_clock: Flag = Field(
        default=True, description="Test runs of days with a wrong clock as if it were corrected."
    )
    tests: Flag = Field(default=False, description="Add each test's outcome to every row.")


def _qc(given: QcInputs) -> Result:
    quality = qc(
        given.series.frame(), given.lat, given.lon, given.elevation,
        strict=given.strict, centre_clock=given.centre_clock,
    )  # fmt: skip
    parts = [quality.values[["start", "end"]], wording.measured_values(quality)]
    return {
        "rows": pd.concat([*parts, quality.tests] if given.tests else parts, axis=1),
        "summary": quality.summary.reset_index(),
        "test_summary": quality.test_summary.reset_index(),
        "closure": quality.closure,
        "notes": [*wording.rejections(quality), *wording.scores(quality), *quality.notes],
    }


QC = Process(
    title="Quality control",
    description="Test each value of a station's GHI, DNI and DHI by the BSRN limits, step and "
    "persistence tests and the Luján filters, after centring its clock, and say which to reject.",
    inputs=QcInputs,
    run=_qc,
    returns={
        "rows": table(
            "start, end, each component with its _flag (sound, suspect, rejected or missing) and "
            "the _reason for a rejection, and clock_shift in minutes."
        ),
        "summary": table("How many daylight values of each component have each flag."),
        "test_summary": table("How many daylight values pass and fail each test."),
        "closure": {
            "description": "DHI + DNI·cos z against GHI over the passing hours: n, r2, slope, "
            "and rmse and mbe in %.",
            "type": "object",
        },
        "notes": NOTES,
    },
    example={
        "lat": 37.41,
        "lon": -6.01,
        "series": {
            "time": ["2024-06-21T10:00:00Z", "2024-06-21T11:00:00Z", "2024-06-21T12:00:00Z"],
            "ghi": [720, 865, 955],
            "dni": [815, 860, 885],
            "dhi": [90, 100, 930],
        },
    },
)

"""Gap filling, as a process."""

from typing import Literal

from pydantic import Field

from vgi_api.server.ogc.processes.inputs import AtSite, Flag, Series, Whole
from vgi_api.server.ogc.processes.process import NOTES, Process, Result, table


class FillInputs(AtSite):
    series: Series = Field(description="The station's readings; a gap is a null or an absent time.")
    satellite: Series | None = Field(default=None, description="Satellite GHI at the station.")
    method: Literal["best", "gter"] = Field(
        default="best", description="Models fitted to the station, or the Seville study's method."
    )
    coefficients: Literal["own", "seville"] = Field(
        default="own", description="For gter: fitted to the station, or Seville's."
    )
    max_days: Whole = Field(
        default=3,
        ge=0,
        le=366,
        description="The longest run of days to fill with no data from any source.",
    )
    qc: Flag = Field(default=True, description="Whether to treat what qc rejects as missing.")


def _fill(given: FillInputs) -> Result:
    # scikit-learn would add a second to every start of the server.
    from vgi_solar.gapfill.from_frames import fill

    ground = given.series.frame()
    filled = fill(
        ground,
        given.lat,
        given.lon,
        given.elevation,
        satellite=given.satellite and given.satellite.frame(),
        method=given.method,
        coefficients=given.coefficients,
        max_days=given.max_days,
        screen=given.qc,
    )
    dates = filled.days.select_dtypes("datetime")
    return {
        "rows": filled.values,
        "days": filled.days.assign(**{name: dates[name].dt.strftime("%Y-%m-%d") for name in dates}),
        "unfilled": filled.unfilled,
        "notes": [*ground.attrs.get("notes", []), *filled.notes],
    }


FILL = Process(
    title="Fill gaps",
    description="Complete GHI, DNI and DHI, with a method and a 90 % interval for each value.",
    inputs=FillInputs,
    run=_fill,
    returns={
        "rows": table("start, end, and each component with its _method, _low and _high."),
        "days": table("Each solar date's sky_class, case and totals."),
        "unfilled": table("start and end of each stretch that stays empty."),
        "notes": NOTES,
    },
    example={
        "lat": 37.41,
        "lon": -6.01,
        "series": {
            "time": [f"2024-06-21T10:{tens}0:00Z" for tens in range(6)],
            "ghi": [782, 804, None, None, 866, 883],
            "stamp": "end",
        },
    },
)

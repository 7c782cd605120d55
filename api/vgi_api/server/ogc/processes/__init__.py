"""OGC API Processes: calculations on data that the request brings, answered at once.

To declare a process, write one small module here::

    class ScreenInputs(AtSite):  # or Inputs, if it needs no lat, lon and elevation
        series: Series = Field(description="The station's readings.")
        strict: Flag = Field(default=False, description="...")

    def _screen(given: ScreenInputs) -> Result:
        rows = screen(given.series.frame(), given.lat, given.lon, given.elevation)
        return {"rows": rows, "notes": rows.attrs["notes"]}

    SCREEN = Process(
        title="Screen a series",
        description="...",
        inputs=ScreenInputs,
        run=_screen,
        returns={"rows": table("start, end and ..."), "notes": NOTES},
        example={"lat": 40.4, "lon": -3.7, "series": {"time": [...], "ghi": [...], "stamp": "end"}},
    )

Then add its row to `registry.PROCESSES` and to the table of docs/reference/processes.md.
Its description, page and OpenAPI path follow, and the contract test runs its example.

- The published schemas come from the pydantic model, so describe every field and state its bounds.
  `inputs` has the types: `Number`, `Whole`, `Flag`, `Time`, `Step`, `Columns` and `Series`.
- No input may name a file, a URL or anything else on the server.
- Bound the work. A `Series` is held to `limits.process_rows` and `limits.process_days`. Where
  other inputs multiply the work, cap them, or call `check_rows` in a model validator.
- Raise `InputError`, in a validator or in `run`, for a 400.
- A result's frames are sent by column, without their index; NaN is null and times are RFC 3339.

pygeoapi's process manager is not used: it checks no input, and links to jobs that are not kept.
"""

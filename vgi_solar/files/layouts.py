"""The headings of each kind of series table."""

from dataclasses import replace

from vgi_solar.files.columns import UNNAMED, Layout, Role, folded
from vgi_solar.files.options import ReadOptions

_NOT_A_STAMP = "zone zona offset sunrise sunset max min sol sun insolacion alta baja"
_NOT_THE_MEAN = (
    "clear clearsky cs max maxima maximo min minima minimo hi high std sd qc flag calidad"
)
_NOT_GLOBAL = (
    "uv uva uvb par dni dhi direct directa diffuse difusa net neta reflejada toa "
    "tilt tilted inclinada poa gti acumulada longwave lw ir infrared infrarroja ultraviolet "
    "ultravioleta reflected upwelling extraterrestrial extraterrestre beam"
)

_DATE = Role("date|fecha|dia|day", "date fecha", _NOT_A_STAMP)
_TIME = Role(
    "time utc|datetime utc|timestamp utc|dateutc|utc|time|datetime|timestamp|date time|fecha hora"
    "|fecha y hora|fechahora|epoch|unix time|yyyy mm dd hh mm|instante|hora|hour|tiempo",
    "time datetime timestamp hora hour epoch",
    _NOT_A_STAMP,
)

CAMS = Layout(
    "CAMS",
    {
        "period": Role("observation period"),
        "ghi": Role("ghi"),
        "dni": Role("bni"),
        "dhi": Role("dhi"),
        "reliability": Role("reliability"),
        "clear_sky": Role("clear sky ghi"),
    },
    needs=[["period"], ["ghi", "clear_sky"]],
    has_metadata=True,
)

HELIOCLIM = Layout(
    "HelioClim-3",
    {"date": _DATE, "time": _TIME, "ghi": Role("global horiz"), "code": Role("code")},
    needs=[["date"], ["time"], ["ghi"]],
    has_metadata=True,
)

PLAIN = Layout(
    "plain",
    {
        "ghi": Role(
            "ghi|gh|rad global|radiacion global|irradiancia global|global horizontal irradiance"
            "|global radiation|solar radiation|radiacion solar|solarradiation"
            "|solarradiationwatts m 2"
            "|solarrad|global|solar",
            "ghi radiacion irradiancia irradiacion radiation irradiance irradiation global rad",
            f"{_NOT_THE_MEAN} {_NOT_GLOBAL}",
        ),
        "dni": Role(
            "dni|bni|bn|radiacion directa|directa|direct normal irradiance", "dni", _NOT_THE_MEAN
        ),
        "dhi": Role("dhi|dh|radiacion difusa|difusa|diffuse", "dhi difusa diffuse", _NOT_THE_MEAN),
        "start": Role("start|start time|time start|period start|inicio|fecha inicio|desde"),
        "end": Role("end|end time|time end|period end|fin|fecha fin|hasta"),
        "time": _TIME,
        "other_time": _TIME,
        "date": _DATE,
        "year": Role("year|ano|anio"),
        "month": Role("month|mes"),
        "minute": Role("minute|minuto|min"),
        "half": Role("am pm|ampm"),
        "index": Role("", UNNAMED),
        "product": Role("product"),
        "station": Role(
            "station code|codigo estacion|codigo de estacion|estacion codigo|station id"
            "|id estacion|indicativo|idema|codigo|station|code|estacion|site",
            "station estacion",
            "pressure presion",
        ),
        "network": Role("network|red"),
        "reliability": Role("reliability|fiabilidad"),
    },
    needs=[["time", "date", "start", "end", "index"], ["ghi"]],
)


def series_layouts(options: ReadOptions) -> list[Layout]:
    """The layouts to try, in order, with the columns of a plain table that the user has named."""
    roles = dict(PLAIN.roles)
    if options.column:
        roles["ghi"] = Role(folded(options.column))
    if options.time_column:
        # The user's choice stands alone; only a column of dates may still be joined to it.
        del roles["start"], roles["end"], roles["other_time"]
        roles["time"] = Role(folded(options.time_column))
    needs = [["time"] if options.time_column else PLAIN.needs[0], ["ghi"]]
    time = f"'{options.time_column}'" if options.time_column else "time (or fecha and hora)"
    ghi = f"'{options.column}'" if options.column else "ghi (or radiación)"
    advice = f"it needs the columns {time} and {ghi}; name them with --time-column and --column."
    return [CAMS, HELIOCLIM, replace(PLAIN, roles=roles, needs=needs, advice=advice)]

"""The headings of each kind of series table."""

from dataclasses import replace

from vgi_solar.files.options import ReadOptions
from vgi_solar.files.tables import signatures
from vgi_solar.files.tables.headings import UNNAMED, Layout, Role, folded
from vgi_solar.frames import COMPONENTS

_NOT_A_STAMP = "zone zona offset sunrise sunset max min sol sun insolacion alta baja"
_NOT_THE_MEAN = (
    "clear clearsky cs max maxima maximo min minima minimo hi high std sd qc flag calidad"
    " maximum massima massimo"
)
_NOT_GLOBAL = (
    "uv uva uvb par dni dhi direct directa diffuse difusa net neta reflejada toa "
    "tilt tilted inclinada poa gti acumulada longwave lw ir infrared infrarroja ultraviolet "
    "ultravioleta reflected upwelling extraterrestrial extraterrestre beam"
)
_TRANSLATED_GHI = (
    "globalstrahlung|solarstrahlung|sonneneinstrahlung|sonnenstrahlung|rayonnement solaire"
    "|radiation solaire|radiazione solare|radiacao solar|radiacio solar|zonnestraling"
)

_DATE = Role("date|fecha|dia|day|datum|data|yyyy mm dd", "date fecha", _NOT_A_STAMP)
_TIME = Role(
    "time utc|datetime utc|timestamp utc|dateutc|utc|time|datetime|timestamp|date time|fecha hora"
    "|fecha y hora|fechahora|epoch|unix time|yyyy mm dd hh mm|instante|hora|hour|tiempo"
    "|zeit|uhrzeit|heure|ora|tijd|hh mm|hh mm ss",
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
            f"|solarrad|{_TRANSLATED_GHI}|global|solar",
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

# Research loggers that use the textbook symbols: G(0) and D(0) on the horizontal, and B.
LOGGER = replace(
    PLAIN,
    name="logger",
    roles=PLAIN.roles
    | {"ghi": Role("g 0|g0"), "dni": Role("b|bn|b n|dni"), "dhi": Role("d 0|d0|dh|dhi")},
    signature=lambda headings: "ghi" not in PLAIN.match(headings),
)

_SENSOR = Role(
    f"solar rad|rad solar|solar radiation|radiacion solar|solarrad|{_TRANSLATED_GHI}|light",
    unless=f"{_NOT_THE_MEAN} {_NOT_GLOBAL} energy energia",
    pattern=r"w/m|\(k?(lux|fc)\)",
)
# Owners of several stations add such a column when they join their exports.
_ADDED_STATION = Role("station code|station id|station|codigo estacion|estacion")
_STATION_NEEDS = [["time"], ["ghi"]]

WEATHERCLOUD = Layout(
    "Weathercloud",
    {
        "time": Role("", pattern=signatures.ZONE_IN_BRACKETS),
        "ghi": _SENSOR,
        "station": _ADDED_STATION,
    },
    _STATION_NEEDS,
    signature=signatures.is_weathercloud,
)

ECOWITT = Layout(
    "Ecowitt",
    {
        # Newer firmware adds Unix time, which needs no zone.
        "time": Role(f"timestamp|{_TIME.names}|temps|tempo|czas|cas|tid|aika|время|时间|時間"),
        "date": _DATE,
        "ghi": _SENSOR,
        "station": _ADDED_STATION,
    },
    [["time", "date"], ["ghi"]],
    signature=signatures.is_ecowitt,
)

WUNDERGROUND = Layout(
    "Weather Underground",
    {
        "time": Role("dateutc|date utc"),
        "ghi": Role("solarradiationwatts m 2|solarradiation|solar radiation watts m 2"),
        "station": _ADDED_STATION,
    },
    _STATION_NEEDS,
    signature=signatures.is_wunderground,
)

DAVIS = Layout(
    "Davis",
    {
        "time": Role(_TIME.names),
        "date": Role(_DATE.names),
        "ghi": _SENSOR,
        "interval": Role("arc int|int arc"),
        "station": _ADDED_STATION,
    },
    _STATION_NEEDS,
    signature=signatures.is_davis,
)


def series_layouts(options: ReadOptions) -> list[Layout]:
    """The layouts to try, in order, with the columns that the user has named."""
    time = f"'{options.time_column}'" if options.time_column else "time (or fecha and hora)"
    ghi = f"'{options.column}'" if options.column else "ghi (or radiación)"
    advice = f"it needs the columns {time} and {ghi}; name them with --time-column and --column."
    tables = [WEATHERCLOUD, ECOWITT, WUNDERGROUND, DAVIS, LOGGER, replace(PLAIN, advice=advice)]
    return [CAMS, HELIOCLIM, *(_with_named_columns(layout, options) for layout in tables)]


def _with_named_columns(layout: Layout, options: ReadOptions) -> Layout:
    roles, needs = dict(layout.roles), layout.needs
    for name in COMPONENTS:
        if heading := options.column_of(name):
            # First, so that no other role takes the column.
            roles = {name: Role(folded(heading))} | {k: v for k, v in roles.items() if k != name}
    if options.time_column:
        # The user's choice stands alone; only a column of dates may still be joined to it.
        for role in ("start", "end", "other_time"):
            roles.pop(role, None)
        roles["time"], needs = Role(folded(options.time_column)), [["time"], ["ghi"]]
    return replace(layout, roles=roles, needs=needs)

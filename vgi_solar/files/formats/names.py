"""The headings by which the columns of a plain series table are known."""

from dataclasses import replace

from vgi_solar.files.options import ReadOptions
from vgi_solar.files.tables.headings import UNNAMED, Layout, Role, folded
from vgi_solar.frames import COMPONENTS

_NOT_A_STAMP = "zone zona offset sunrise sunset max min sol sun insolacion alta baja"
NOT_THE_MEAN = (
    "clear clearsky cs max maxima maximo min minima minimo hi high std sd qc flag calidad"
    " maximum massima massimo"
)
NOT_GLOBAL = (
    "uv uva uvb par dni dhi direct directa diffuse difusa net neta reflejada toa "
    "tilt tilted inclinada poa gti acumulada longwave lw ir infrared infrarroja ultraviolet "
    "ultravioleta reflected upwelling extraterrestrial extraterrestre beam"
)
TRANSLATED_GHI = (
    "globalstrahlung|solarstrahlung|sonneneinstrahlung|sonnenstrahlung|rayonnement solaire"
    "|radiation solaire|radiazione solare|radiacao solar|radiacio solar|zonnestraling"
)

DATE = Role("date|fecha|dia|day|datum|data|yyyy mm dd", "date fecha", _NOT_A_STAMP)
TIME = Role(
    "time utc|datetime utc|timestamp utc|dateutc|utc|time|datetime|timestamp|date time|fecha hora"
    "|fecha y hora|fechahora|epoch|unix time|yyyy mm dd hh mm|instante|hora|hour|tiempo"
    "|zeit|uhrzeit|heure|ora|tijd|hh mm|hh mm ss",
    "time datetime timestamp hora hour epoch",
    _NOT_A_STAMP,
)

PLAIN = Layout(
    "plain",
    {
        "ghi": Role(
            "ghi|gh|rad global|radiacion global|irradiancia global|global horizontal irradiance"
            "|global radiation|solar radiation|radiacion solar|solarradiation"
            "|solarradiationwatts m 2"
            f"|solarrad|{TRANSLATED_GHI}|global|solar",
            "ghi radiacion irradiancia irradiacion radiation irradiance irradiation global rad",
            f"{NOT_THE_MEAN} {NOT_GLOBAL}",
        ),
        "dni": Role(
            "dni|bni|bn|radiacion directa|directa|direct normal irradiance", "dni", NOT_THE_MEAN
        ),
        "dhi": Role("dhi|dh|radiacion difusa|difusa|diffuse", "dhi difusa diffuse", NOT_THE_MEAN),
        "start": Role("start|start time|time start|period start|inicio|fecha inicio|desde"),
        "end": Role("end|end time|time end|period end|fin|fecha fin|hasta"),
        "time": TIME,
        "other_time": TIME,
        "date": DATE,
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


def with_named_columns(layout: Layout, options: ReadOptions) -> Layout:
    """The layout with the columns that the user has named in place of its own."""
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

"""The headings by which the columns of a series table are known."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from vgi_solar.files.columns.time_search import NOT_A_STAMP, format_of, with_time
from vgi_solar.files.options import ReadOptions
from vgi_solar.files.tables import wide
from vgi_solar.files.tables.headings import TIME_PART, UNNAMED, WHERE, Found, Layout, Role
from vgi_solar.files.tables.outline import Outline
from vgi_solar.frames import COMPONENTS

NOT_THE_MEAN = (
    "clear clearsky cs max maxima maximo min minima minimo hi high std sd qc flag calidad"
    " maximum massima massimo"
)
NOT_GLOBAL = (
    "uv uva uvb par dni dhi direct directa diffuse difusa net neta reflejada toa "
    "tilt tilted inclinada poa gti acumulada longwave lw ir infrared infrarroja ultraviolet "
    "ultravioleta reflected upwelling extraterrestrial extraterrestre beam normal"
)
# A sensor's own temperature or voltage is often logged under its name.
_NOT_IRRADIANCE = f"{NOT_THE_MEAN} temp temperature c f mv"
TRANSLATED_GHI = (
    "globalstrahlung|solarstrahlung|sonneneinstrahlung|sonnenstrahlung|rayonnement solaire"
    "|radiation solaire|radiazione solare|radiacao solar|radiacio solar|zonnestraling"
)

DATE = Role("date|fecha|dia|day|datum|data|yyyy mm dd|yyyymmdd", "date fecha", NOT_A_STAMP)
TIME = Role(
    "time utc|datetime utc|timestamp utc|dateutc|utc|time|datetime|timestamp|date time|fecha hora"
    "|fecha y hora|fechahora|epoch|unix time|yyyy mm dd hh mm|instante|hora|hour|tiempo"
    "|zeit|uhrzeit|heure|ora|tijd|hh mm|hh mm ss|hhmm",
    "time datetime timestamp hora hour epoch",
    NOT_A_STAMP,
)
GHI = Role(
    "ghi|gh|rad global|radiacion global|irradiancia global|global horizontal irradiance"
    "|global radiation|solar radiation|radiacion solar|solarradiation|solarradiationwatts m 2"
    f"|solarrad|{TRANSLATED_GHI}|global|solar|global horizontal"
    # The names of ARM, FLUXNET, BSRN's tables, climate models and Campbell's programs.
    "|down short hemisp|sw in|sw in f|swd|rsds|slrw|slrkw",
    "ghi radiacion irradiancia irradiacion radiation irradiance irradiation global rad radiacao",
    f"{NOT_THE_MEAN} {NOT_GLOBAL}",
    r"\[surface_downwelling_shortwave_flux(_in_air)?\]",
)
LIGHT = Role(
    "lux|klux|illuminance|luminosity",
    "lux klux illuminance luminosity luminosidad iluminancia",
    f"{NOT_THE_MEAN} {NOT_GLOBAL} indoor",
    r"[(\[]k?lu?x[)\]]|lum/ft",
)
_TIMES = ["time", "date", "start", "end", "index", "doy", f"{TIME_PART} 0"]

PLAIN = Layout(
    "plain",
    {
        "ghi": GHI,
        "dni": Role(
            "dni|bni|bn|radiacion directa|directa|direct normal irradiance|direct normal|direct"
            "|short direct normal",
            "dni",
            _NOT_IRRADIANCE,
        ),
        "dhi": Role(
            "dhi|dh|radiacion difusa|difusa|diffuse|diffuse horizontal|dif|sw dif"
            "|down short diffuse hemisp|diffusstrahlung",
            "dhi difusa diffuse",
            _NOT_IRRADIANCE,
            r"\[surface_diffuse_downwelling_shortwave_flux_in_air\]",
        ),
        "light": LIGHT,
        "start": Role(
            "start|start time|time start|period start|timestamp start|inicio|fecha inicio|desde"
        ),
        "end": Role("end|end time|time end|period end|timestamp end|fin|fecha fin|hasta"),
        "doy": Role("doy|day of year|dayofyear|julian day|jday|dia juliano"),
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
            "|id estacion|indicativo|idema|codigo|station|code|estacion|site|station abbr"
            "|codi estacio",
            "station estacion",
            "pressure presion",
        ),
        "network": Role("network|red"),
        "reliability": Role("reliability|fiabilidad"),
        "sensor": Role(
            "entity id|sensor id|sensor|sensor name|device id|device|instrument|channel|variable"
            "|parameter"
        ),
    },
    needs=[_TIMES, ["ghi", "light"]],
    by_content=partial(with_time, has_zone=False),
)

# Research loggers that use the textbook symbols: G(0) and D(0) on the horizontal, and B.
LOGGER = replace(
    PLAIN,
    name="logger",
    roles=PLAIN.roles
    | {"ghi": Role("g 0|g0"), "dni": Role("b|bn|b n|dni"), "dhi": Role("d 0|d0|dh|dhi")},
    needs=[_TIMES, ["ghi"]],
    signature=lambda headings: not any(GHI.rank(heading) is not None for heading in headings),
)

_VALUE = Role("value|state|valor|valor lectura|wert|valeur|valore|val|reading")
_VARIABLE = Role(
    "field|entity id|variable|parameter|parametro|magnitud|codi variable|element|metric"
    "|quantity|measurement|sensor|sensor name|sensor id|channel|topic|series|tag|name|type"
)


def _has_value_column(headings: Sequence[str]) -> bool:
    has_ghi = any(GHI.rank(heading) is not None for heading in headings)
    return not has_ghi and any(map(_VALUE.is_named, headings))


_SHARED = {k: v for k, v in PLAIN.roles.items() if k not in ("dni", "dhi", "light", "sensor")}

# One column of values, and another that says of what.
LONG = replace(
    PLAIN,
    name="long",
    roles=_SHARED | {"ghi": _VALUE, "variable": _VARIABLE, "unit": Role("unit|units|unidad")},
    needs=[_TIMES, ["ghi"], ["variable"]],
    signature=_has_value_column,
)

WIDE = replace(
    LONG,
    name="wide",
    roles=LONG.roles | {"ghi": Role(wide.VALUE), "time": Role(wide.HOUR)},
    needs=[["date", "doy"], ["time"], ["ghi"]],
    signature=lambda headings: wide.VALUE in headings,
    by_content=None,
)


def with_named_columns(layout: Layout, options: ReadOptions) -> Layout:
    """The layout with the columns that the user has named in place of its own."""
    roles, needs = dict(layout.roles), list(layout.needs)
    by_content = layout.by_content
    if by_content and options.tz:
        by_content = partial(with_time, has_zone=True)
    named = {name: Role.named(text) for name in COMPONENTS if (text := options.column_of(name))}
    if options.column:
        if layout is LONG and not (_VALUE.is_named(options.column) or options.column.isdigit()):
            # Then `state` or `value` is some other column of an ordinary table.
            return replace(layout, signature=lambda _: False)
        needs = [["ghi"] if "ghi" in need else need for need in needs]
    if options.time_column:
        # The user's choice stands alone; only a column of dates may still be joined to it.
        for role in ("start", "end", "other_time", "time"):
            roles.pop(role, None)
        named["time"] = Role.named(options.time_column)
        needs = [need for need in needs if not set(need) & set(_TIMES)]
        parts = [part.strip() for part in options.time_column.split(",")]
        if len(parts) > 1:
            named |= {f"{TIME_PART} {n}": Role.named(part) for n, part in enumerate(parts)}
        needs += [["time", f"{TIME_PART} {n}"] for n in range(len(parts))]
        by_content = _with_format_of_parts
    conditions = {
        f"{WHERE} {n}": Role.named(name) for n, (name, _) in enumerate(options.conditions)
    }
    # The named ones come first, so that no other role takes their columns.
    first = conditions | named
    roles = first | {role: one for role, one in roles.items() if role not in first}
    return replace(layout, roles=roles, needs=needs, by_content=by_content)


def _with_format_of_parts(found: dict[str, list[int]], outline: Outline) -> Found:
    """A heading may hold a comma itself. Otherwise, numbers show their format if they can."""
    parts = [at[0] for role, at in sorted(found.items()) if role.startswith(TIME_PART)]
    if "time" in found or not parts:
        return Found({role: at for role, at in found.items() if not role.startswith(TIME_PART)})
    written = format_of(parts, outline)
    return Found(found, written, written and f"Read the time as {written} (--time-format).")

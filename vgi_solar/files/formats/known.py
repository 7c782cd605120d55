"""The layouts of loggers, agencies and data services that the table reader knows.

Each says how its files are recognised, what its columns are called, and what its rows mean.
The manual's table of formats says what each was checked against.
"""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import islice

from vgi_solar.files.conventions import Conventions
from vgi_solar.files.formats import names, special
from vgi_solar.files.formats.format import TableFormat
from vgi_solar.files.tables.headings import Layout, Role, folded, without_remarks
from vgi_solar.files.tables.outline import Row, numbered

_NUMBER = r"-?[\d.]+"
_TYPICAL_YEAR = (
    "Warning: such a file is usually a typical year, whose months come from different years."
)


def _layout(name: str, *, mark: str = "", has: str = "", **roles: str | Role) -> Layout:
    """A layout with only these columns, in files that hold the `mark` and the headings in `has`."""
    own = {
        role.replace("_", " "): Role(one) if isinstance(one, str) else one
        for role, one in roles.items()
    }
    return Layout(name, own, names.PLAIN.needs, mark=mark, signature=_having(has) if has else None)


def _plain(name: str, *, mark: str = "", has: str = "", **roles: str | Role) -> Layout:
    """The same, with the columns of a plain table too."""
    layout = _layout(name, mark=mark, has=has, **roles)
    return replace(layout, roles=names.PLAIN.roles | layout.roles)


def _having(wanted: str) -> Callable[[Sequence[str]], bool]:
    patterns = [re.compile(pattern) for pattern in wanted.split(",")]
    return lambda headings: all(
        any(p.fullmatch(folded(without_remarks(h))) for h in headings) for p in patterns
    )


def _headless(name: str, first_row: str, *, mark: str = "", **numbers: int) -> Layout:
    """A layout with no header, whose rows fit a pattern with semicolons between the cells."""
    pattern = re.compile(first_row)

    def header(head: list[Row]) -> Row | None:
        filled = (row for row in head if any(row[1]))
        # With no mark to go by, a row further down may be of any table, under its own header.
        for line, cells in filled if mark else islice(filled, 1):
            if len(cells) >= max(numbers.values()) and pattern.match(";".join(cells)):
                headings = numbered(len(cells))
                for role, number in numbers.items():
                    headings[number - 1] = f"{role} ({headings[number - 1]})"
                return line - 1, headings
        return None

    roles = {role: role.replace("_", " ") for role in numbers}
    return replace(_layout(name, mark=mark, has="", **roles), header=header)


_INSTANTS = Conventions(stamp="instant")
_UTC_ENDS = Conventions(tz="UTC", stamp="end")
_WATTS = Conventions(unit="W/m2")
# From temperature to pressure, and the end of the row, which tell this log from Cumulus's others.
_CUMULUS_FIELDS = r"[^;]*;\d{1,3};(?:[^;]*;){6}\d{2,4}[.,]?\d*(?:;[^;]*){8,22}$"
_CUMULUS_DATE = r"\d\d[-/.]\d\d[-/.]\d\d"
_USCRN_START = r"\d{5};\d{8};\d{4};\d{8};\d{4};"
_USCRN = replace(_UTC_ENDS, unit="W/m2", bad_flags="[13]")

OWNERS = (
    TableFormat(
        _layout(
            "WeeWX",
            has="datetime,usunits",
            time="datetime",
            ghi="radiation",
            light="luminosity|illuminance",
            interval="interval",
        ),
        conventions=replace(_WATTS, stamp="end"),
    ),
    TableFormat(
        _headless(
            "Cumulus", rf"{_CUMULUS_DATE};\d\d[:.]\d\d;{_CUMULUS_FIELDS}", date=1, time=2, ghi=19
        ),
        conventions=replace(_WATTS, stamp="instant", date_order="dmy"),
    ),
    TableFormat(
        _headless(
            "Cumulus MX 4", rf"{_CUMULUS_DATE} \d\d:\d\d;\d{{10}};{_CUMULUS_FIELDS}", time=2, ghi=19
        ),
        conventions=replace(_WATTS, stamp="instant"),
    ),
    TableFormat(
        # Its headings hold spaces and commas at random, so the columns go by their order.
        _headless(
            "Weather Display",
            r" *\d\d?; *\d\d?; *\d{4};",
            mark=r"(?i)^day\W+month\W+year\W+hour\W+minute\W+solar.*(daily.?et|soil)",
            date=1,
            month=2,
            year=3,
            time=4,
            minute=5,
            ghi=6,
        ),
        conventions=replace(_WATTS, stamp="instant"),
    ),
    TableFormat(
        _headless("Tempest", r"\d{10};", mark="^type: obs_st$", time=1, ghi=12, interval=18),
        from_lux=True,
        conventions=replace(_WATTS, stamp="end"),
    ),
    TableFormat(
        _headless("Tempest Sky", r"\d{10};", mark="^type: obs_sky$", time=1, interval=10, ghi=11),
        from_lux=True,
        conventions=replace(_WATTS, stamp="end"),
    ),
    TableFormat(
        _layout(
            "Weather Underground API",
            has="stationid,obstimeutc",
            time="obstimeutc",
            ghi="solarradiation|solarradiationhigh",
            station="stationid",
            lat="lat",
            lon="lon",
        ),
        special.read_wunderground_api,
        special.site_in_columns,
        conventions=_WATTS,
    ),
    TableFormat(
        _plain(
            "Ambient Weather", has="outdoor temperature.*,feels like.*,ultra violet radiation.*"
        ),
        from_lux=True,
        conventions=_INSTANTS,
    ),
    TableFormat(
        _layout(
            "Home Assistant",
            has="entity id,state,last changed",
            time="last changed",
            ghi="state",
            variable="entity id",
            unit="attributes unit of measurement",
        ),
        conventions=_INSTANTS,
        notes=["It records a value only when that changes, so steady periods count as gaps."],
    ),
    TableFormat(
        replace(
            _layout(
                "InfluxDB", has="result,table,field", time="time", ghi="value", variable="field"
            ),
            not_data="^#",
        )
    ),
    TableFormat(
        _layout(
            "ThingSpeak",
            has="created at,entry id",
            time="created at",
            # Only the JSON feed has its fields' labels.
            ghi=replace(names.GHI, pattern=r"\[.*(solar|radiat|irradi|w/m)"),
            light=replace(names.LIGHT, pattern=r"\[.*lux"),
        ),
        conventions=_INSTANTS,
    ),
    TableFormat(
        _layout(
            "HOBO",
            has=r".*\blgr s n\b.*",
            time=Role("", pattern=r"\b(GMT|UTC)"),
            date="date|fecha|datum",
            ghi=replace(names.GHI, pattern="W/m"),
            light=names.LIGHT,
        ),
        conventions=_INSTANTS,
    ),
    TableFormat(
        _plain(
            "Campbell TOA5",
            mark="^TOA5;",
            ghi=replace(names.GHI, names=f"{names.GHI.names}|slrkj|slrmj"),
        ),
    ),
)

AGENCIES = (
    TableFormat(
        _layout(
            "INMET",
            has="data.*,hora (utc|medicao),radiacao.*",
            date="data|data medicao",
            time="hora utc|hora medicao",
            ghi=Role("", "radiacao"),
        ),
        conventions=replace(_UTC_ENDS, unit="kJ/m2", step="1h", date_order="dmy"),
        metadata=[
            r"^CODIGO (?:\(WMO\)|ESTACAO):[; ](?P<code>\w+)",
            r"^(?:ESTA.{2,4}O|NOME):[; ](?P<name>[^;\n]+)",
        ],
        network="inmet",
    ),
    TableFormat(
        _layout(
            "DWD",
            has="stations id,mess datum",
            time="mess datum",
            ghi="gs 10|fg lberg|fg strahl",
            dhi="ds 10|fd lberg|fd strahl",
            station="stations id",
        ),
        special.read_dwd,
        conventions=replace(_UTC_ENDS, unit="J/cm2"),
    ),
    TableFormat(
        _layout("KNMI", has="stn,yyyymmdd", date="yyyymmdd", time="hh|h", ghi="q", station="stn"),
        conventions=replace(_UTC_ENDS, unit="J/cm2", step="1h"),
        metadata=[rf"^# *\d+:? +(?P<lon>{_NUMBER}) +(?P<lat>{_NUMBER}) +(?P<elevation>{_NUMBER}) "],
    ),
    TableFormat(
        replace(
            names.WIDE,
            name="Madrid",
            roles=names.WIDE.roles
            | {"station": Role("punto muestreo"), "ghi flag": Role("hourly flags")},
            signature=_having("magnitud,punto muestreo,hourly values"),
        ),
        special.read_madrid,
        conventions=replace(_WATTS, stamp="end", step="1h", bad_flags="N", variable="88"),
    ),
    TableFormat(
        _headless(
            "USCRN",
            _USCRN_START + r"(?:[^;]*;){17}[^;]*$",
            station=1,
            date=2,
            time=3,
            lon=7,
            lat=8,
            ghi=11,
            ghi_flag=12,
        ),
        site=special.site_in_columns,
        conventions=replace(_USCRN, step="5min"),
    ),
    TableFormat(
        _headless(
            "USCRN hourly",
            _USCRN_START + r"(?:[^;]*;){32}[^;]*$",
            station=1,
            date=2,
            time=3,
            lon=7,
            lat=8,
            ghi=14,
            ghi_flag=15,
        ),
        site=special.site_in_columns,
        conventions=replace(_USCRN, step="1h"),
    ),
    TableFormat(
        _headless(
            "SOLRAD",
            r"\d{4};\d{1,3};\d\d?;\d\d?;",
            mark=rf"^{_NUMBER};{_NUMBER};{_NUMBER};-?\d+;version",
            year=1,
            month=3,
            date=4,
            time=5,
            minute=6,
            ghi=9,
            ghi_flag=10,
            dni=11,
            dni_flag=12,
            dhi=13,
            dhi_flag=14,
        ),
        conventions=replace(_UTC_ENDS, unit="W/m2", bad_flags="1"),
        metadata=[
            rf"\A(?P<name>.+)\n(?P<lat>{_NUMBER});(?P<lon>{_NUMBER});(?P<elevation>{_NUMBER});"
        ],
        network="solrad",
    ),
    TableFormat(
        replace(
            _layout(
                "SRML",
                doy="doy",
                time="time",
                ghi="ghi",
                dni="dni",
                dhi="dhi",
                ghi_flag="ghi flag",
                dni_flag="dni flag",
                dhi_flag="dhi flag",
            ),
            header=special.srml_header,
        ),
        conventions=replace(_WATTS, tz="UTC-8", stamp="end", bad_flags="99"),
        metadata=[r"^\d{5};(?P<year>\d{4});"],
    ),
)

_TMY3_SITE = (
    rf"^[^;\n]*;[^;\n]*;[^;\n]*;(?P<zone>{_NUMBER});(?P<lat>{_NUMBER});(?P<lon>{_NUMBER});"
    rf"(?P<elevation>{_NUMBER})"
)
_PVGIS_SHIFT = rf"irradiance.time.offset(?: \(h\))?: ?(?P<shift>{_NUMBER})"

SERVICES = (
    TableFormat(
        _plain("NSRDB", mark=r"(?i)^(?=.*\bLatitude;).*;Time Zone\b", has="year,month,day,hour"),
        special.read_nsrdb,
        conventions=replace(_WATTS, stamp="middle"),
    ),
    TableFormat(
        replace(
            _layout(
                "PVGIS",
                has="time( utc)?,g h|gb? i",
                time="time utc|time",
                ghi="g h|g i|gb i",
                dni="gb n",
                dhi="gd h|gd i",
            ),
            not_data=r"^\s*[^\d\s]",
        ),
        special.read_pvgis,
        conventions=replace(_WATTS, tz="UTC"),
        metadata=[_PVGIS_SHIFT],
    ),
    TableFormat(
        _layout(
            "SolarAnywhere",
            has="observationtime lst",
            time="observationtime lst",
            ghi="global horizontal irradiance ghi w m2|ghi",
            dni="direct normal irradiance dni w m2|dni",
            dhi="diffuse horizontal irradiance dif w m2|dhi",
        ),
        special.read_solaranywhere,
        conventions=replace(_WATTS, stamp="end", date_order="mdy"),
        metadata=[_TMY3_SITE],
    ),
    TableFormat(
        _plain("Solcast", has="period ?end,period", interval="period"),
        conventions=_WATTS,
    ),
    TableFormat(
        _layout(
            "Solargis",
            mark="(?i)^#.*solargis",
            date="date",
            doy="day",
            time="time",
            ghi="ghi",
            dni="dni",
            dhi="dif",
        ),
        special.read_solargis,
        conventions=Conventions(stamp="middle", missing=-9),
    ),
    TableFormat(
        _layout(
            "NASA POWER",
            has="allsky sfc sw dwn.*",
            year="year",
            month="mo",
            date="dy",
            doy="doy",
            time="hr|unnamed",
            ghi="allsky sfc sw dwn",
            dni="allsky sfc sw dni",
            dhi="allsky sfc sw diff",
        ),
        special.read_nasa_power,
        conventions=Conventions(stamp="start", step="1h"),
        metadata=[
            r"(?: in|time_standard:) (?P<zone>UTC)\b",
            rf"latitude +(?P<lat>{_NUMBER}) +longitude +(?P<lon>{_NUMBER})",
            rf"^geometry.coordinates: (?P<lon>{_NUMBER}), (?P<lat>{_NUMBER})",
        ],
    ),
    TableFormat(
        _headless(
            "EPW",
            r"\d{1,4};\d\d?;\d\d?;\d\d?;\d\d?;",
            mark="^LOCATION;",
            year=1,
            month=2,
            date=3,
            time=4,
            ghi=14,
            dni=15,
            dhi=16,
        ),
        special.read_epw,
        conventions=Conventions(unit="Wh/m2", stamp="end", step="1h", missing=9999),
        metadata=[
            rf"^LOCATION;.*;(?P<lat>{_NUMBER});(?P<lon>{_NUMBER});(?P<zone>[-+\d.]+);"
            rf"(?P<elevation>{_NUMBER});*$",
            _PVGIS_SHIFT,
        ],
        notes=[_TYPICAL_YEAR],
    ),
    TableFormat(
        _layout(
            "TMY3",
            has="date mm dd yyyy,time hh mm,etr w m 2",
            date="date",
            time="time",
            ghi="ghi",
            dni="dni",
            dhi="dhi",
        ),
        conventions=Conventions(stamp="end", step="1h"),
        metadata=[_TMY3_SITE],
        notes=[_TYPICAL_YEAR],
    ),
    TableFormat(
        _layout(
            "Open-Meteo",
            mark="utc_offset_seconds",
            time="time",
            ghi="shortwave radiation|shortwave radiation instant",
            dni="direct normal irradiance",
            dhi="diffuse radiation",
        ),
        special.read_open_meteo,
        conventions=Conventions(stamp="end"),
        # Its times keep this offset throughout, even in a zone with summer time.
        metadata=[r"^utc_offset_seconds: (?P<zone_seconds>-?\d+)"],
    ),
)

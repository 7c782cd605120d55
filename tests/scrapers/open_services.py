"""Mocks of the services that need no key, in the layouts of their recorded replies.

Each answers what was asked for, up to the present. `ghi` gives the W/m² of a station or a place
for arrays of the intervals' starts and ends, with NaN for a missing value.
"""

import io
import re
import zipfile

import numpy as np
import pandas as pd

from tests.scrapers.replies import at
from tests.scrapers.servers import Answer
from vgi_solar import clock
from vgi_solar.clock import DAY, HOUR

GEOSPHERE = "/v1/station/historical/tawes-v1-10min"
OPEN_METEO = "/v1/archive"
NASA_POWER = "/api/temporal/hourly/point"
MODEL_STEPS = {
    "eumetsat_lsa_saf_msg": 900,
    "eumetsat_lsa_saf_iodc": 900,
    "eumetsat_sarah3": 1800,
    "jma_jaxa_himawari": 600,
    "dwd_sis_europe_africa_v4": 600,
}


def steady(place, start, end):
    return np.full(start.size, 400.0)


def _nulls(values):
    return [None if np.isnan(value) else round(value, 1) for value in values.tolist()]


def _stamps(seconds, form):
    """Faster than strftime. `form` is a format string of the parts of an ISO time."""
    iso = np.datetime_as_string(seconds.astype("datetime64[s]"), "m").tolist()
    return [form.format(y=t[:4], m=t[5:7], d=t[8:10], H=t[11:13], M=t[14:]) for t in iso]


def _place(query):
    return float(query["latitude"]), float(query["longitude"])


def open_meteo(asked, ghi=steady):
    query = asked.query
    if at(query["end_date"]) > clock.now():
        return Answer({"error": True, "reason": "Parameter 'end_date' is out of range"}, 400)
    step = MODEL_STEPS[query["models"]] if query["temporal_resolution"] == "native" else HOUR
    end = np.arange(at(query["start_date"]), at(query["end_date"]) + DAY, step)
    values = np.where(end <= clock.now() - 2 * HOUR, ghi(_place(query), end - step, end), np.nan)
    return {
        "latitude": round(float(query["latitude"]) * 20) / 20,
        "longitude": round(float(query["longitude"]) * 20) / 20,
        "utc_offset_seconds": 0,
        "hourly_units": {"time": "unixtime", "shortwave_radiation": "W/m²"},
        "hourly": {"time": end.tolist(), "shortwave_radiation": _nulls(values)},
    }


def nasa_power(asked, ghi=steady):
    query, name = asked.query, "ALLSKY_SFC_SW_DWN"
    start = np.arange(at(query["start"]), at(query["end"]) + DAY, HOUR)
    values = np.nan_to_num(ghi(_place(query), start, start + HOUR), nan=-999).tolist()
    by_hour = dict(zip(_stamps(start, "{y}{m}{d}{H}"), values, strict=True))
    return {
        "type": "Feature",
        "properties": {"parameter": {name: by_hour}},
        "header": {"fill_value": -999.0, "time_standard": query.get("time-standard", "LST")},
        "parameters": {name: {"units": "Wh/m^2"}},
    }


def geosphere(web, stations, ghi=steady):
    """`stations` maps each code to its latitude, longitude and elevation."""

    def data(asked):
        query = asked.query
        codes = query["station_ids"].split(",")
        end = np.arange(at(query["start"]), at(query["end"]) + 1, 600)
        if end.size * len(codes) > 1_000_000:
            return Answer({"detail": "The requested slice is too large"}, 400)
        series = {code: _nulls(ghi(code, end - 600, end)) for code in codes}
        return {
            "type": "FeatureCollection",
            "timestamps": _stamps(end, "{y}-{m}-{d}T{H}:{M}+00:00"),
            "features": [
                {
                    "properties": {
                        "parameters": {"GLOW": {"unit": "W/m²", "data": v}},
                        "station": code,
                    }
                }
                for code, v in series.items()
            ],
        }

    flags = {"has_global_radiation": False, "is_active": True}
    listed = [
        {"id": code, "name": f"ORT {code}", "lat": lat, "lon": lon, "altitude": height, **flags}
        for code, (lat, lon, height) in stations.items()
    ]
    web.routes |= {f"{GEOSPHERE}/metadata": {"stations": listed}, GEOSPHERE: data}


def _periods(archive_days):
    """The first and last stamp of today's file, and of the archive that ends with yesterday."""
    today = clock.now() // DAY * DAY
    return (today, clock.now() - 600), (today - archive_days * DAY, today - 600)


def _in_range(asked, body):
    wanted = re.fullmatch(r"bytes=(\d*)-(\d+)", asked.headers.get("range", ""))
    if not wanted:
        return body
    first, last = wanted.groups()
    return Answer(body[int(first) : int(last) + 1] if first else body[-int(last) :], 206)


def swiss_path(code, period):
    return f"/{code.lower()}/ogd-smn_{code.lower()}_t_{period}.csv"


def meteoswiss(web, stations, ghi=steady, archive_days=50):
    def table(*lines):
        return "".join(f"{line}\r\n" for line in lines).encode("cp1252")

    def file(code, period):
        def answer(asked):
            (first, last), past = _periods(archive_days)
            new_year = at(f"{pd.Timestamp(clock.now(), unit='s').year}-01-01")
            if period == "recent":
                first, last = max(past[0], new_year), past[1]
            elif period != "now":
                first, last = past[0], new_year - 600
            end = np.arange(first, last + 1, 600)
            rows = zip(
                _stamps(end, "{d}.{m}.{y} {H}:{M}"), _nulls(ghi(code, end - 600, end)), strict=True
            )
            header = "station_abbr;reference_timestamp;tre200s0;gre000z0;oli000z0;ods000z0;sre000z0"
            lines = (f"{code};{time};9.5;{'' if w is None else round(w)};;;0" for time, w in rows)
            return _in_range(asked, table(header, *lines))

        return answer

    web.routes["/ogd-smn_meta_stations.csv"] = table(
        "station_abbr;station_name;station_height_masl;"
        "station_coordinates_wgs84_lat;station_coordinates_wgs84_lon",
        "OLD;Geschlossen;500.0;46.9;7.4",
        *(f"{code};Zürich {code};{z};{lat};{lon}" for code, (lat, lon, z) in stations.items()),
    )
    web.routes["/ogd-smn_meta_datainventory.csv"] = table(
        "station_abbr;parameter_shortname;meas_cat_nr;data_since;data_till;owner",
        "OLD;gre000z0;1;01.02.2004 00:00;01.02.2014 00:00;MeteoSchweiz",
        *(f"{code};gre000z0;1;01.02.2004 00:00;;MeteoSchweiz" for code in stations),
    )
    for code in stations:
        for period in ("now", "recent", "historical_2020-2029"):
            web.routes[swiss_path(code, period)] = file(code, period)


def dwd_path(code, folder):
    return f"/{folder}/10minutenwerte_SOLAR_{code}_{'now' if folder == 'now' else 'akt'}.zip"


def dwd(web, stations, ghi=steady, archive_days=50):
    def file(code, folder):
        def answer(asked):
            first, last = _periods(archive_days)[folder == "recent"]
            end = np.arange(first, last + 1, 600)
            joules = np.nan_to_num(ghi(code, end - 600, end) * 600 / 10_000, nan=-999).tolist()
            rows = (
                f"{int(code):11};{time};    2;-999;{energy:6.1f};   0.000;-999;eor\r\n"
                for time, energy in zip(_stamps(end, "{y}{m}{d}{H}{M}"), joules, strict=True)
            )
            header = "STATIONS_ID;MESS_DATUM;  QN;DS_10;GS_10;SD_10;LS_10;eor\r\n"
            with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
                archive.writestr(f"produkt_zehn_min_sd_{code}.txt", header + "".join(rows))
            return packed.getvalue()

        return answer

    lines = [
        "Stations_id von_datum bis_datum Stationshoehe geoBreite geoLaenge Stationsname Bundesland",
        "----------- --------- --------- ------------- --------- --------- ------------ ----------",
        *(
            f"{code} 19930429 20991231 {height:14.0f} {lat:11.4f} {lon:9.4f} Bad Münster   Hessen"
            for code, (lat, lon, height) in stations.items()
        ),
    ]
    web.routes["/now/zehn_now_sd_Beschreibung_Stationen.txt"] = "\r\n".join(lines).encode("latin-1")
    for code in stations:
        for folder in ("now", "recent"):
            web.routes[dwd_path(code, folder)] = file(code, folder)

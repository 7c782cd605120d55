"""For each source: a mock service that offers one value of 500 W/m², and its settings."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from tests.scrapers import open_services, replies
from tests.scrapers.replies import MADRID, at
from tests.support import cli, write

NOW = at("2021-06-15 12:00")
KEY = "s3cr3t/k+y"
INSTANT = ("2021-06-15T11:50:00Z", "2021-06-15T11:50:00Z")
TEN_MINUTES = ("2021-06-15T11:40:00Z", "2021-06-15T11:50:00Z")


@dataclass
class Case:
    settings: dict
    station: str
    interval: tuple
    # The route that carries the irradiance.
    route: str | None = None


def meteoclimatic(web):
    web.routes["/feed/rss/ESMAD"] = replies.feed({MADRID: "40.42 -3.68"})
    web.routes[f"/perfil/{MADRID}"] = replies.profile(MADRID, NOW - 600, "500 W/m<sup>2</sup>")
    return Case({"areas": ["ESMAD"]}, f"meteoclimatic.{MADRID}", INSTANT, f"/perfil/{MADRID}")


def meteoclimatic_api(web):
    data = {"stationCode": "T415", "name": "Villa", "coord_X": -3.68, "coord_Y": 40.42}
    data |= {"updated": "2021-06-15T13:50:00+02:00", "sensors": {"SUN": {}}, "wxdata": {"SUN": 500}}
    web.routes["/v3/station/currentdata"] = {"status": 200, "error": False, "data": data}
    return Case(
        {"api_key": KEY, "stations": ["T415"]},
        "meteoclimatic.T415",
        INSTANT,
        "/v3/station/currentdata",
    )


def aemet(web):
    web.routes["/red/especial/radiacion"] = {"estado": 200, "datos": f"{web.url}/sh/1"}
    web.routes["/valores/*"] = {"estado": 200, "datos": f"{web.url}/sh/2"}
    web.routes["/sh/1"] = replies.radiation("14-06-21", {"0076": 180})
    web.routes["/sh/2"] = replies.inventory("0076")
    # The longitude is worth 14 min 43 s, and the equation of time 20 s.
    return Case(
        {"api_key": KEY}, "aemet.0076", ("2021-06-14T11:15:03Z", "2021-06-14T12:15:03Z"), "/sh/1"
    )


def aemet_ftp(web):
    path = "/20210615_diezminutales/202106151150_datos.csv.gz"
    web.routes["/"] = '<a href="../">up</a> <a href="20210615_diezminutales/">day</a>'
    web.routes["/20210615_diezminutales/"] = f'<a href="{path}">file</a>'
    web.routes[path] = replies.ten_minutes(NOW - 600, {"0076": 300, "3195": None})
    return Case({}, "aemet.0076", TEN_MINUTES, path)


def meteogalicia(web):
    listed = {"idEstacion": 10053, "estacion": "Lugo", "lat": 42.9927, "lon": -7.5447}
    web.routes["/listaEstacionsMeteo.action"] = {"listaEstacionsMeteo": [listed]}
    route = "/ultimos10minEstacionsMeteo.action"
    web.routes[route] = {"listUltimos10min": [replies.galician("2021-06-15T11:50:00", 500)]}
    return Case({}, "meteogalicia.10053", TEN_MINUTES, route)


def meteocat(web):
    listed = {
        "codi_estacio": "X4",
        "nom_estacio": "Raval",
        "latitud": "41.3839",
        "longitud": "2.16775",
    }
    web.routes["/resource/yqwd-vj5e.json"] = [listed]
    web.routes["/resource/nzvn-apee.json"] = [replies.catalan("2021-06-15T11:00:00.000")]
    interval = ("2021-06-15T11:00:00Z", "2021-06-15T11:30:00Z")
    return Case({"app_token": KEY}, "meteocat.X4", interval, "/resource/nzvn-apee.json")


def wunderground(web):
    seen = {
        "stationID": "IMADRID1",
        "lat": 40.42,
        "lon": -3.68,
        "obsTimeUtc": INSTANT[0],
        "solarRadiation": 500.0,
    }
    route = "/v2/pws/observations/current"
    web.routes[route] = {"observations": [seen]}
    return Case({"api_key": KEY, "stations": ["IMADRID1"]}, "wunderground.IMADRID1", INSTANT, route)


def weatherlink(web):
    listed = {"station_id": 7, "station_name": "Roof", "latitude": 40.42, "longitude": -3.68}
    web.routes["/v2/stations"] = {"stations": [listed]}
    sensors = [
        {"lsid": n, "data": [{"ts": NOW - 600, "solar_rad": w}]}
        for n, w in ((3, 9), (1, None), (2, 500))
    ]
    web.routes["/v2/current/7"] = {"station_id": 7, "sensors": sensors}
    return Case(
        {"api_key": KEY, "api_secret": f"{KEY}2"}, "weatherlink.7", INSTANT, "/v2/current/7"
    )


def cwop(stream):
    stream.content = b"# greeting\r\n" + replies.aprs("g011t085L500h68b10156.DsVP")
    return Case({}, "cwop.EW0001", INSTANT)


def ria(web):
    listed = {"provincia": {"id": 14}, "codigoEstacion": "2", "nombre": "Adamuz"}
    listed |= {"latitud": "375951000N", "longitud": "042643000W"}
    web.routes["/estaciones"] = [listed, listed | {"codigoEstacion": "3", "bajoplastico": True}]
    web.routes["/datosdiarios/forceEt0/14/2/*"] = [{"fecha": "2021-06-14", "radiacion": 43.2}]
    return Case(
        {},
        "ria.14-2",
        ("2021-06-14T00:00:00Z", "2021-06-15T00:00:00Z"),
        "/datosdiarios/forceEt0/14/2/*",
    )


def wfs(web):
    web.routes["/collections/obs/items"] = {
        "features": [replies.point({"id": "007", "t": INSTANT[0], "kj": 300})]
    }
    settings = {
        "protocol": "ogcapi",
        "readings": "obs",
        "network": "partner",
        "stamp": "end",
        "step": "10min",
    }
    settings |= {"unit": "kJ/m2", "fields.station": "id", "fields.time": "t", "fields.ghi": "kj"}
    return Case(settings, "partner.007", TEN_MINUTES, "/collections/obs/items")


def _one_value(code, start, end):
    return np.where(end == NOW - 600, 500, np.nan)


def dwd(web):
    open_services.dwd(web, {"01766": (52.1344, 7.6969, 48)}, _one_value, archive_days=1)
    return Case({}, "dwd.01766", TEN_MINUTES, open_services.dwd_path("01766", "now"))


def geosphere(web):
    open_services.geosphere(web, {"11035": (48.2486, 16.3564, 198)}, _one_value)
    return Case({"days": 1}, "geosphere.11035", TEN_MINUTES, open_services.GEOSPHERE)


def meteoswiss(web):
    open_services.meteoswiss(web, {"BER": (46.9907, 7.4641, 553)}, _one_value, archive_days=2)
    return Case({}, "meteoswiss.BER", TEN_MINUTES, open_services.swiss_path("BER", "now"))


def open_meteo(web):
    _measured("2021-06-01")
    web.routes[open_services.OPEN_METEO] = partial(open_services.open_meteo, ghi=_at_midnight)
    interval = ("2021-06-01T00:00:00Z", "2021-06-01T00:30:00Z")
    return Case({}, "n.1", interval, open_services.OPEN_METEO)


def nasa_power(web):
    _measured("2021-01-01")
    web.routes[open_services.NASA_POWER] = partial(open_services.nasa_power, ghi=_at_midnight)
    interval = ("2021-01-01T00:00:00Z", "2021-01-01T01:00:00Z")
    return Case({}, "n.1", interval, open_services.NASA_POWER)


def _at_midnight(place, start, end):
    return np.where(start % 86_400 == 0, 500.0, 0)


def _measured(day):
    if not Path("vgi-solar.gpkg").exists():
        cli("import", "stations", write("s.csv", "code,network,lat,lon\n1,n,40.42,-3.68\n"))
        cli(
            "import",
            "ground",
            write("g.csv", f"time,ghi\n{day}T12:00Z,1\n"),
            "--stamp",
            "instant",
        )


def _satellite(settings, route, reply, web):
    _measured("2021-06-01")
    web.routes[route] = partial(reply, ghi=lambda start: 500 if start % 86_400 == 0 else 0)
    return Case(settings, "n.1", ("2021-06-01T00:00:00Z", "2021-06-01T00:15:00Z"), route)


CASES = {
    case.__name__.replace("_", "-"): case
    for case in (
        meteoclimatic,
        meteoclimatic_api,
        aemet,
        aemet_ftp,
        meteogalicia,
        meteocat,
        wunderground,
        weatherlink,
        cwop,
        ria,
        wfs,
        dwd,
        geosphere,
        meteoswiss,
        open_meteo,
        nasa_power,
    )
} | {
    "cams": partial(_satellite, {"email": f"{KEY}@example.org"}, "/service/wps", replies.cams),
    "helioclim": partial(
        _satellite,
        {"user": "someone", "password": KEY},
        "/pub/hc3v5_request.php",
        replies.helioclim,
    ),
}

"""A newcomer's first day: init, harvest --once, run and serve, against mock services on loopback.

The mocks have the recorded replies' layouts and, where one was recorded, the real station list.
The irradiance is simulated from real cloudiness: each station takes the hourly clear-sky index of
one of KNMI's stations in 2023, and its satellite estimate that of the three stations nearest to
that one. Requests are paced as by default. Fails if under 90 % are graded or a quota is exceeded.
"""

import argparse
import json
import os
import re
import sys
import tempfile
import time
from collections import Counter
from contextlib import chdir
from functools import cache, partial
from pathlib import Path
from unittest import mock

import numpy as np
import pandas as pd

from tests.scrapers import open_services, replies
from tests.scrapers.driving import client
from tests.scrapers.replies import at
from tests.scrapers.servers import web_server
from tests.support import cli
from vgi_scrapers.sources import geosphere, meteoswiss
from vgi_solar import clock
from vgi_solar.clock import DAY, HOUR, MINUTE
from vgi_solar.diagnosis.grade import NOT_ASSESSED
from vgi_solar.sky.geometry import sun_over
from vgi_solar.sky.site import Site

DATA = Path(os.environ.get("VGI_SOLAR_TEST_DATA", "../shared/data")).resolve()
# From the year of the cloudiness to the mocks' year, in which Open-Meteo has its newest models.
SHIFT_S = at("2026-01-01") - at("2023-01-01")
HISTORY_S = 52 * DAY
# The most requests that each service allows in so many seconds.
QUOTAS = {
    "open-meteo": {MINUTE: 600, HOUR: 5000, DAY: 10_000},
    "geosphere": {1: 5, HOUR: 240},
}


class Weather:
    """Simulated irradiance at some stations, for the weeks before a time."""

    def __init__(self, stations, now):
        self.stations = stations
        self.edges = np.arange(now - HISTORY_S, now + DAY + 1, 5 * MINUTE)
        self.places = np.array([place[:2] for place in stations.values()])
        dutch = pd.read_csv(DATA / "networks/knmi_hourly/stations.csv", index_col="code")
        ground = pd.read_csv(DATA / "networks/knmi_hourly/ground.csv.gz", parse_dates=["time"])
        ground["end"] = clock.to_seconds(ground["time"])
        ground = ground[(ground["end"] + SHIFT_S).between(self.edges[0], self.edges[-1])]
        by_code = {
            code: self._index(rows, dutch.loc[code]) for code, rows in ground.groupby("station")
        }
        self.indices = np.array(list(by_code.values()))
        self.dutch = dutch.loc[list(by_code), ["lat", "lon"]].to_numpy()

    def _index(self, rows, station):
        end = rows["end"].to_numpy()
        clear = sun_over(end - HOUR, end, Site(station["lat"], station["lon"], 0))["ghi_clear"]
        lit = (clear > 50) & rows["ghi"].notna().to_numpy()
        index = rows["ghi"].to_numpy()[lit] / clear[lit]
        return np.interp(self.edges[1:], end[lit] - HOUR // 2 + SHIFT_S, index)

    @cache  # noqa: B019
    def _energy(self, number):
        """The running totals of a station's own and its satellite's irradiance."""
        lat, lon, elevation = list(self.stations.values())[number]
        # The region is laid over the Netherlands, so that neighbours have related weather.
        spot = _scaled(self.places)[number]
        nearest = np.argsort(np.hypot(*(_scaled(self.dutch) - spot).T))
        clear = sun_over(self.edges[:-1], self.edges[1:], Site(lat, lon, elevation))["ghi_clear"]
        indices = self.indices[nearest[0]], self.indices[nearest[1:4]].mean(axis=0)
        return [np.r_[0, np.cumsum(clear * index) * 5 * MINUTE] for index in indices]

    def _mean(self, energy, start, end):
        total = np.interp(end, self.edges, energy) - np.interp(start, self.edges, energy)
        return total / (end - start)

    def ground(self, code, start, end):
        return self._mean(self._energy(list(self.stations).index(code))[0], start, end)

    def satellite(self, place, start, end):
        number = int(np.hypot(*(self.places - place).T).argmin())
        return self._mean(self._energy(number)[1], start, end)


def _scaled(places):
    return (places - places.min(axis=0)) / np.ptp(places, axis=0)


def _capture(name):
    return (DATA / "captures" / name).read_bytes()


def _places(stations):
    return {one.code: (one.lat, one.lon, one.elevation) for one in stations}


def austria(web, now):
    metadata = _capture("geosphere/tawes_current_metadata_2022.json")
    weather = Weather(_places(geosphere.parse_stations(metadata).stations), now)
    open_services.geosphere(web, weather.stations, weather.ground)
    web.routes[f"{open_services.GEOSPHERE}/metadata"] = metadata
    return weather


def switzerland(web, now):
    names = "ogd-smn_meta_stations.csv", "ogd-smn_meta_datainventory.csv"
    listed, inventory = (_capture(f"meteoswiss/{name}") for name in names)
    sensors = meteoswiss.parse_sensors(inventory)
    stations = [one for one in meteoswiss.parse_stations(listed).stations if one.code in sensors]
    weather = Weather(_places(stations), now)
    open_services.meteoswiss(web, weather.stations, weather.ground)
    web.routes |= {f"/{names[0]}": listed, f"/{names[1]}": inventory}
    return weather


def catalonia(web, now):
    listed = json.loads(_capture("meteocat/api_estacions_metadades.json"))
    stations = {
        one["codi"]: (one["coordenades"]["latitud"], one["coordenades"]["longitud"], one["altitud"])
        for one in listed
    }
    weather = Weather(stations, now)

    def page(asked):
        start = np.arange(at(asked.query["$where"].split("'")[3]), now - HOUR, 30 * MINUTE)
        values = {code: weather.ground(code, start, start + 30 * MINUTE) for code in stations}
        codes, first = sorted(stations), int(asked.query["$offset"])
        last = min(first + int(asked.query["$limit"]), start.size * len(codes))
        stamps = np.datetime_as_string(start.astype("datetime64[s]"), "ms").tolist()
        cells = ((row // len(codes), codes[row % len(codes)]) for row in range(first, last))
        return [
            replies.catalan(stamps[slot], f"{values[code][slot]:.0f}") | {"codi_estacio": code}
            for slot, code in cells
        ]

    web.routes["/resource/nzvn-apee.json"] = page
    web.routes["/resource/yqwd-vj5e.json"] = [
        {"codi_estacio": code, "nom_estacio": code, "latitud": lat, "longitud": lon, "altitud": z}
        for code, (lat, lon, z) in stations.items()
    ]
    return weather


def _made_up_places(codes, south_west, north_east):
    """For a region whose station list was not recorded."""
    spots = np.random.default_rng(0).uniform(south_west, north_east, (len(codes), 2)).round(4)
    return {code: (lat, lon, 300) for code, (lat, lon) in zip(codes, spots.tolist(), strict=True)}


def germany(web, now):
    codes = [f"{number:05}" for number in range(1, 61)]
    weather = Weather(_made_up_places(codes, (48.2, 8.4), (53.2, 12.0)), now)
    open_services.dwd(web, weather.stations, weather.ground)
    return weather


def andalusia(web, now):
    codes = [f"14-{number}" for number in range(1, 61)]
    weather = Weather(_made_up_places(codes, (37.0, -6.2), (38.0, -2.6)), now)

    def totals(asked):
        *_, province, number, first, last = asked.path.split("/")
        start = np.arange(at(first), at(last) + 1, DAY)
        megajoules = weather.ground(f"{province}-{number}", start, start + DAY) * DAY / 1e6
        return [
            {"fecha": clock.rfc3339(day)[:10], "radiacion": round(total, 2)}
            for day, total in zip(start.tolist(), megajoules.tolist(), strict=True)
        ]

    web.routes["/datosdiarios/*"] = totals
    web.routes["/estaciones"] = [
        {"provincia": {"id": 14}, "codigoEstacion": code[3:], "nombre": code}
        | {"latitud": lat, "longitud": lon, "altitud": z}
        for code, (lat, lon, z) in weather.stations.items()
    ]
    return weather


REGIONS = {one.__name__: one for one in (austria, switzerland, germany, catalonia, andalusia)}


def _timing(web):
    """A list that gets the time of each request."""
    times, answer = [], web.answer
    web.answer = lambda asked: (times.append(time.monotonic()), answer(asked))[1]
    return times


def _busiest(times, window_s):
    times = np.sort(times)
    return int((np.searchsorted(times, times + window_s) - np.arange(times.size)).max())


def _point_at(ground, satellite):
    """Give every table of the settings a mock's address, so that no real service is contacted."""
    path = Path("vgi-solar.toml")

    def with_address(table):
        return f'{table[0]}\nbase_url = "{(satellite if table[1] == "open-meteo" else ground).url}"'

    text = re.sub(r"^\[sources\.([\w-]+)\]$", with_address, path.read_text("utf-8"), flags=re.M)
    path.write_text(text, "utf-8")


def first_day(region, date):
    """Print one region's figures, and return whether they are good enough."""
    now = at(f"{date} 12:00")
    with (
        web_server() as ground,
        web_server() as satellite,
        tempfile.TemporaryDirectory() as folder,
        chdir(folder),
        mock.patch.object(clock, "now", partial(int, now)),
    ):
        weather = REGIONS[region](ground, now)
        estimates = partial(open_services.open_meteo, ghi=weather.satellite)
        satellite.routes[open_services.OPEN_METEO] = estimates
        cli("init", region)
        network = re.search(
            r"^\[sources\.(\w+)\]", Path("vgi-solar.toml").read_text("utf-8"), re.M
        )[1]
        times = {network: _timing(ground), "open-meteo": _timing(satellite)}
        _point_at(ground, satellite)
        began = time.process_time()
        print(cli("harvest", "--once").err, file=sys.stderr)
        harvested = time.process_time()
        print(cli("run", "--processes", 1).err, file=sys.stderr)
        analysed = time.process_time()
        with client() as server:
            features = server.get("/ogc/collections/stations/items?f=json&limit=1000").json()

    grades = Counter(feature["properties"]["grade"] for feature in features["features"])
    graded = sum(count for grade, count in grades.items() if grade not in (None, NOT_ASSESSED))
    is_good = graded >= 0.9 * len(weather.stations)
    print(f"{region}, {date}: {graded} of {len(weather.stations)} graded, {dict(grades)}")
    print(f"  CPU: harvest and mocks {harvested - began:.0f} s, run {analysed - harvested:.0f} s")
    for name, moments in times.items():
        print(f"  {name}: {len(moments)} requests")
        for window_s, most in QUOTAS.get(name, {}).items():
            used = _busiest(moments, window_s)
            print(f"    at most {used} of {most:,} in {clock.describe_step(window_s)}")
            is_good &= used <= most
    return is_good


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--regions", nargs="+", choices=REGIONS, default=list(REGIONS))
    parser.add_argument("--dates", nargs="+", default=["2026-12-20"], help="Days of 2026.")
    arguments = parser.parse_args()
    os.environ["no_proxy"] = "*"
    results = [first_day(region, date) for region in arguments.regions for date in arguments.dates]
    return int(not all(results))


if __name__ == "__main__":
    sys.exit(main())

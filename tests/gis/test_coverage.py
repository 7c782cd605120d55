import math

import pandas as pd
import pytest

from vgi_gis.boundaries import countries, country_at
from vgi_gis.coverage import coverage
from vgi_solar.demo.spain import STATIONS_FILE


@pytest.mark.parametrize(("lat", "lon"), [(40, -4), (0, 0), (-17, 179.99), (70, -180), (-90, 0)])
def test_a_circle_has_its_area_anywhere_on_the_globe(lat, lon):
    covered = coverage([lat, lat], [lon, lon], 25, [])
    assert covered.area_km2 == pytest.approx(math.pi * 25**2, rel=0.003)
    assert covered.share_percent is None


def test_the_published_shares_of_spain():
    stations = pd.read_csv(STATIONS_FILE)
    aemet = stations[stations["network"] == "aemet"]
    shares = [coverage(s["lat"], s["lon"], 25, ["Spain"]).share_percent for s in (stations, aemet)]
    assert shares == pytest.approx([28.9, 6.0], abs=0.1)


def test_countries_across_the_antimeridian_are_whole():
    assert countries().is_valid.all()
    found = country_at([66.5, 55.75, -85, 65, 30], [-175, 37.6, 0, -19, -40])
    assert found == ["Russia", "Russia", "Antarctica", "Iceland", None]

"""Stations that keep failing go to the back, so that they cannot starve the others."""

import pytest

from tests.scrapers.driving import harvest, mocked, stored
from tests.scrapers.servers import Answer

GOOD = {"wunderground": "IMADRID1", "meteoclimatic-api": "T415", "weatherlink": "7", "ria": "14-2"}
BAD = [f"1-{n}" for n in range(10, 17)]


@pytest.mark.parametrize("status", [500, 403])
@pytest.mark.parametrize("name", GOOD)
def test_adjacent_bad_stations_do_not_starve_the_rest(web, name, status):
    route = mocked(name, web, stations=[*BAD, GOOD[name]]).route
    sound, bad = web.routes[route], Answer(status=status)
    web.routes[route] = lambda asked: bad if set(BAD) & set(asked.query.values()) else sound
    web.routes["/*"] = bad
    if name == "ria":
        listed = web.routes["/estaciones"]
        listed += [listed[0] | {"provincia": {"id": 1}, "codigoEstacion": code[2:]} for code in BAD]
    harvest(expect=1)
    for _ in range(2):
        assert f"{name}: partial" in harvest(expect=1)
    assert stored() == pytest.approx([500])


def test_in_an_outage_few_stations_are_tried_and_all_get_their_turn(web):
    web.routes[mocked("wunderground", web, stations=BAD, retries=0).route] = Answer(status=500)
    for _ in range(4):
        web.asked, before = [], {asked.query["stationId"] for asked in web.asked}
        assert "wunderground: failed" in harvest(expect=1)
        assert len(web.asked) <= 5
    assert before | {asked.query["stationId"] for asked in web.asked} == set(BAD)

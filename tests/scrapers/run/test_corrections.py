"""An operator's corrections last until the source changes that very field."""

import pytest

from tests.scrapers.driving import harvest, mocked
from tests.support import cli, exported, write

FIX = "code,network,name,lat,lon,elevation\nIMADRID1,wunderground,Retiro,40.411,-3.678,667\n"
CORRECTED = {"name": "Retiro", "lat": 40.411, "elevation": 667, "status_mark": "unchecked"}


@pytest.fixture
def described(web):
    (seen,) = web.routes[mocked("wunderground", web).route]["observations"]
    seen |= {"neighborhood": "Centro", "lat": 40.423, "lon": -3.683, "metric": {"elev": 600}}
    return seen


def shown():
    return exported("stations").loc[0, list(CORRECTED)].to_dict()


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({"qcStatus": 1}, {"status_mark": "passed"}),
        ({"neighborhood": "Sol"}, {"name": "Sol"}),
        ({"metric": {"elev": 610}}, {"elevation": 610}),
        ({"lat": 40.523}, {"lat": 40.523}),
        ({"lat": 40.5231}, {"lat": 40.5231}),
        ({"lat": 40.4231}, {}),
    ],
)
def test_only_what_changed_at_the_source_is_written(described, change, expected):
    harvest()
    cli("import", "stations", write("fix.csv", FIX))
    described |= change
    harvest()
    assert shown() == CORRECTED | expected


def test_a_station_imported_first_keeps_its_details(described):
    cli("import", "stations", write("fix.csv", FIX))
    harvest()
    assert shown() == CORRECTED

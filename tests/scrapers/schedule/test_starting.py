"""init, and harvest --probe."""

import re
import tomllib
from pathlib import Path

import pytest

from tests.scrapers.cases import CASES, KEY
from tests.scrapers.driving import configure, mocked
from tests.scrapers.servers import Answer
from tests.support import cli
from vgi_scrapers.schedule.regions import REGIONS
from vgi_scrapers.schedule.registry import SOURCES, configured
from vgi_solar.settings import Settings, load_settings

# A list of stations, where the readings have no positions, and then the readings.
REQUESTS = dict.fromkeys(["meteogalicia", "meteocat", "weatherlink", "ria", "geosphere", "dwd"], 2)
REQUESTS |= {"meteoclimatic": 3, "meteoswiss": 3, "aemet-ftp": 3, "aemet": 4}


@pytest.mark.parametrize("region", REGIONS)
def test_init_writes_sound_settings_with_no_key(region):
    assert cli("init", region.upper()).err.endswith("Next: vgi-solar harvest --once\n")
    names = [one.source.name for one in configured(load_settings())]
    assert names == [*REGIONS[region], "open-meteo"]
    text = Path("vgi-solar.toml").read_text(encoding="utf-8")
    assert "non-commercial" in text
    uncommented = re.sub(r"^# (?=\w+ = |\[)", "", text, flags=re.M)
    assert len(configured(Settings.checked(tomllib.loads(uncommented), "it"))) == len(names) + 1


def test_init_takes_a_box_and_replaces_nothing_unasked():
    assert "austria, catalonia" in cli("init", expect=2).err
    assert "no region 'mars'" in cli("init", "mars", expect=2).err
    for box in ("1,2,3", "3,2,1,4", "a,b,c,d"):
        assert "--bbox" in cli("init", "austria", "--bbox", box, expect=2).err
    cli("init", "spain", "--bbox", "-9,41.5,-7,44")
    assert "--force" in cli("init", "austria", expect=2).err
    assert configured(load_settings())[0].settings.bbox == (-9, 41.5, -7, 44)
    cli("init", "austria", "--force")
    assert "geosphere" in load_settings().sources


@pytest.fixture
def server(name, request, monkeypatch):
    # A probe needs no stored readings.
    monkeypatch.setattr("tests.scrapers.cases._measured", lambda day: None)
    return request.getfixturevalue("stream" if name == "cwop" else "web")


@pytest.mark.parametrize("name", SOURCES)
def test_a_probe_shows_one_value_and_then_a_changed_layout_and_stores_nothing(name, server):
    case = mocked(name, server)
    line = cli("harvest", "--probe").out.splitlines()[1]
    assert line.startswith(f"{name}: ok after {REQUESTS.get(name, 1)} request")
    assert "500 W/m²" in line
    if SOURCES[name].product:
        assert ", at Madrid" in line
    else:
        assert line.endswith(f"{case.interval[1]}, at {case.station}")
    if name == "cwop":
        server.content = b"<html>We have moved</html>\n"
    else:
        server.routes[case.route] = "<html>We have moved</html>"
    shown = cli("harvest", "--probe", expect=1).out
    assert f"{name}: changed after" in shown
    assert "127.0.0.1" not in shown
    assert [path.name for path in Path().iterdir()] == ["vgi-solar.toml"]


def test_a_probe_shows_no_key_or_address_and_one_fault_leaves_the_others(web):
    sources = {name: CASES[name](web).settings for name in ("wunderground", "meteocat")}
    sources["cams"] = {"email": f"{KEY}@example.org"}
    sources = {name: own | {"base_url": web.url} for name, own in sources.items()}
    sources["ria"] = {"base_url": f"{web.url}/private/mirror"}
    configure(sources, '[harvest]\ncontact = "Calle Mayor 1"')

    def echo(asked):
        return Answer(f"from 203.0.113.7 or 2001:db8::7 {asked.headers['user-agent']} {asked}", 403)

    web.routes |= {"/v2/pws/observations/current": echo, "/service/wps": echo}
    shown = cli("harvest", "--probe", expect=1).out
    assert re.findall(r"^(\w+): (\w+) after", shown, re.M) == [
        ("wunderground", "refused"), ("meteocat", "ok"), ("cams", "refused"), ("ria", "failed"),
    ]  # fmt: skip
    assert not re.search(r"s3cr3t|example.org|203\.0|db8|127\.0|Mayor|private", shown)


def test_a_source_with_no_value_is_not_called_ok(web):
    web.routes[mocked("wunderground", web).route] = Answer(status=204)
    assert "no value after 1 request: IMADRID1 has no" in cli("harvest", "--probe", expect=1).out

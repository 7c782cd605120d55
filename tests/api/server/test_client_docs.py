"""The examples for clients run, with the small store's station in place of the demo's."""

import shlex
import subprocess
from pathlib import Path

import geopandas as gpd
import httpx
from PIL import Image

from tests.support import STATIONS, program
from tests.test_docs import blocks, page


def local(text, served):
    return text.replace("http://127.0.0.1:8000", served).replace("aemet.8221", "official.007")


def test_the_gdal_examples(served):
    for line in local(blocks("docs/how-to/clients.md", "sh"), served).splitlines():
        name, *arguments = shlex.split(line)
        subprocess.run([program(name), *arguments], check=True, timeout=120)
    assert len(gpd.read_file("stations.gpkg")) == len(STATIONS)
    assert set(gpd.read_file("pairs.gpkg")["station"]) == {"official.007"}
    assert len(Image.open("stations.tif").getcolors(2**24)) > 10


def test_the_python_examples(served, capsys):
    exec(local(blocks("docs/how-to/clients.md", "python"), served), {})
    printed = capsys.readouterr().out
    assert all(text in printed for text in ("official.007", "2021-07-01", "[192]"))
    assert "Madrid" in Path("stations.gml").read_text(encoding="utf-8")
    assert Path("day.xml").read_text(encoding="utf-8").count("</om:result>") == 96
    assert Image.open("stations.png").size == (1200, 800)


def test_the_addresses_of_maps_and_series(served):
    text = local(page("docs/reference/maps.md"), served).replace("TIME=2011-04", "TIME=2021-07")
    paths = [line for line in text.splitlines() if line[:1] == "/"]
    assert {httpx.get(served + path, trust_env=False).status_code for path in paths} == {200}

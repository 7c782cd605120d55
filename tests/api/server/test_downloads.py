"""/download gives whole selections, and frees what a download held however it ends."""

import codecs
import io
import re
import tempfile
from pathlib import Path

import anyio
import geopandas as gpd
import pandas as pd
import pytest
from starlette.testclient import TestClient

from tests.support import ODD_NAME, cli
from vgi_api.server.app import create_app
from vgi_solar.errors import StoreError
from vgi_solar.query import encoding, file_formats, selection
from vgi_solar.settings import Limits, Server, Settings
from vgi_solar.store.database import open_store
from vgi_solar.store.layers.catalogue import COLLECTIONS

SUFFIXES = ["csv", "geojson", "gpkg", "parquet"]


@pytest.fixture(scope="module")
def store(each_validated):
    with open_store(each_validated, "read") as opened:
        yield opened


@pytest.fixture(scope="module")
def app(store):
    limits = Limits(page_features=5, downloads=1, download_stall_seconds=0.2)
    return create_app(store, Settings(limits=limits))


@pytest.fixture(scope="module")
def client(app):
    return TestClient(app)


@pytest.fixture
def small_batches(monkeypatch):
    monkeypatch.setattr(encoding, "_BATCH_FEATURES", 100)
    monkeypatch.setattr(file_formats, "_BATCH_ROWS", 200)
    Path("temporary").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(Path("temporary").resolve()))


def download(client, name, suffix, **parameters):
    reply = client.get(f"/download/{name}.{suffix}", params=parameters)
    assert reply.status_code == 200, reply.text
    assert reply.headers["Content-Disposition"] == f'attachment; filename="{name}.{suffix}"'
    path = Path(f"download.{suffix}")
    path.write_bytes(reply.content)
    if suffix == "csv":
        return pd.read_csv(path, dtype={"code": str})
    return gpd.read_parquet(path) if suffix == "parquet" else gpd.read_file(path)


@pytest.mark.parametrize("name", COLLECTIONS)
def test_csv_is_the_whole_export_after_a_bom(client, each_validated, name):
    exported = cli("export", name, "--db", each_validated).out
    assert client.get(f"/download/{name}.csv").content == codecs.BOM_UTF8 + exported.encode()


@pytest.mark.usefixtures("small_batches")
@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_download_takes_the_parameters_of_items(store, client, suffix):
    asked = {
        "network": "official",
        "bbox": "-10,35,5,45",
        "datetime": "2021-06-30T09:00:00Z/..",
        "filter": "ghi >= 0",
        "sortby": "-ghi",
        "properties": "station,ghi",
        "crs": "EPSG:25831",
    }
    items = TestClient(create_app(store, Settings())).get
    page = items("/ogc/collections/readings/items", params=asked).json()["features"]
    rows = download(client, "readings", suffix, **asked)
    assert 200 < len(page) < 960
    assert rows[["station", "ghi"]].to_dict("records") == [one["properties"] for one in page]
    assert "start" not in rows
    east = rows["x"] if suffix == "csv" else rows.geometry.x
    assert east.tolist() == pytest.approx([one["geometry"]["coordinates"][0] for one in page])
    assert suffix == "csv" or rows.crs.to_epsg() == 25831
    assert not list(Path("temporary").iterdir())


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_text_stays_text_and_no_match_is_an_empty_file(client, suffix):
    rows = download(client, "stations", suffix, limit=4).set_index("code")
    assert rows["name"]["a/b_1"] == ("'" if suffix == "csv" else "") + ODD_NAME
    assert list(rows.index) == ["a/b_1", "b", "silent", "007"]
    assert download(client, "pairs", suffix, station="none").empty


def test_the_maps_csv_link_is_the_whole_collection(client):
    (link,) = re.findall(r'href="([^"]*/station_errors\.csv)"', client.get("/").text)
    hits = client.get("/ogc/collections/station_errors/items?resultType=hits").json()
    assert len(client.get(link).text.splitlines()) == 1 + hits["numberMatched"]


def test_withheld_values_are_left_out():
    Path("s.csv").write_text("code,network,lat,lon\n1,meteoclimatic,40,-3\n2,own,41,-3\n")
    rows = "".join(f"{code},2021-06-01T12:{at}Z,500\n" for code in "12" for at in (15, 30))
    Path("x.csv").write_text(f"station,time,ghi\n{rows}")
    cli("import", "stations", "s.csv")
    cli("import", "ground", "x.csv")
    with open_store("vgi-solar.gpkg", "read") as store:
        client = TestClient(create_app(store, Settings(server=Server(withhold=["meteoclimatic"]))))
        for suffix in SUFFIXES:
            assert download(client, "readings", suffix)["station"].tolist() == ["own.2"] * 2
        by_wfs = client.get("/wfs?request=GetFeature&typeName=readings&outputFormat=csv").text
        assert pd.read_csv(io.StringIO(by_wfs))["station"].tolist() == ["own.2"] * 2


@pytest.mark.parametrize(
    ("path", "status", "cause"),
    [
        ("roads.csv", 404, "stations"),
        ("pairs.xlsx", 404, ".parquet"),
        ("pairs.csv?colour=red", 400, "colour"),
        ("pairs.gpkg?filter=colour>1", 400, "colour"),
        ("pairs.parquet?filter=" + "(" * 99, 400, "limits.filter_levels"),
        ("pairs.geojson?after=x", 400, "after"),
    ],
)
def test_a_bad_request_is_refused_before_the_first_byte(client, path, status, cause):
    reply = client.get(f"/download/{path}")
    assert (reply.status_code, cause in reply.json()["description"]) == (status, True)


def drive(app, path, on_body, has_left=lambda: False):
    """Call the application as a server would. Returns the messages that it sent."""
    sent = []
    scope = {"type": "http", "method": "GET", "path": path, "query_string": b"", "headers": []}

    async def receive():
        return {"type": "http.disconnect" if has_left() else "http.request"}

    async def send(message):
        sent.append(message)
        if message.get("body"):
            await on_body()

    anyio.run(app, scope | {"scheme": "http", "server": ("127.0.0.1", 80)}, receive, send)
    return sent


def assert_freed(store, client):
    assert store.engine.pool.checkedout() == 0
    assert not list(Path("temporary").iterdir())
    assert client.get("/download/fences.csv").status_code == 200


@pytest.mark.usefixtures("small_batches")
@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_client_that_stops_reading_is_given_up(store, app, client, suffix):
    sent = drive(app, f"/download/readings.{suffix}", anyio.sleep_forever)
    assert sent[-1]["more_body"]
    assert_freed(store, client)


@pytest.mark.usefixtures("small_batches")
def test_a_client_that_leaves_stops_a_file_that_is_still_being_built(store, app, client):
    sent = drive(app, "/download/readings.gpkg", None, lambda: any(Path("temporary").iterdir()))
    assert sent == []
    assert_freed(store, client)


@pytest.mark.usefixtures("small_batches")
def test_further_downloads_get_429_while_other_requests_are_answered(store, client):
    app = create_app(store, Settings(limits=Limits(downloads=1)))
    other, replies = TestClient(app), []
    paths = ["/download/pairs.csv", "/wfs?request=GetFeature&typeName=pairs&outputFormat=csv"]

    async def meanwhile():
        for path in [*paths, "/health"]:
            replies.append(await anyio.to_thread.run_sync(other.get, path))

    sent = drive(app, "/download/readings.csv", meanwhile, lambda: bool(replies))
    assert [reply.status_code for reply in replies] == [429, 429, 200]
    assert all("limits.downloads" in one.text and one.headers["Retry-After"] for one in replies[:2])
    assert len(sent) == 2
    assert_freed(store, other)


@pytest.mark.usefixtures("small_batches")
def test_a_failure_midway_does_not_end_like_a_whole_file(store, client, monkeypatch):
    features = selection.features

    def failing(*arguments):
        yield from list(features(*arguments))[:300]
        raise StoreError("The disk is gone.")

    with monkeypatch.context() as patch:
        patch.setattr(selection, "features", failing)
        with pytest.raises(RuntimeError, match="response already started"):
            client.get("/download/readings.csv")
    assert_freed(store, client)

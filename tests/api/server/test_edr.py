import io
import shutil
import sqlite3
from contextlib import closing
from urllib.parse import quote

import pandas as pd
import pytest
from covjson_pydantic.coverage import Coverage, CoverageCollection
from hypothesis import given, settings
from hypothesis import strategies as st
from owslib.ogcapi.edr import EnvironmentalDataRetrieval
from starlette.testclient import TestClient

from tests.support import ODD_NAME, cli, exported, write
from vgi_api.server.app import create_app
from vgi_api.server.ogc.edr import PARAMETERS
from vgi_solar.settings import Limits, Server, Settings
from vgi_solar.store.database import open_store

MADRID = "locations/official.007"


def client_of(path, **sections):
    with open_store(path, "read") as store:
        return TestClient(
            create_app(store, Settings(**sections)), "http://testserver/ogc/collections/"
        )


@pytest.fixture(scope="module")
def client(each_validated):
    return client_of(each_validated)


def checked(reply):
    """The document, once an independent model of CoverageJSON has accepted it."""
    assert reply.headers["content-type"] == "application/vnd.cov+json", reply.text
    model = {"Coverage": Coverage, "CoverageCollection": CoverageCollection}[reply.json()["type"]]
    model.model_validate_json(reply.text)
    return reply.json()


@pytest.mark.parametrize("name", PARAMETERS)
def test_a_series_found_by_its_links_is_the_exported_one(client, validated, name):
    described = client.get(name).json()
    stations = client.get(described["data_queries"]["locations"]["link"]["href"]).json()["features"]
    (odd,) = [one["properties"] for one in stations if one["properties"]["name"] == ODD_NAME]
    rows = exported(name, "--db", validated)
    assert {station["id"] for station in stations} == set(rows["station"])
    rows = rows.query("station == 'amateur.a/b_1'").reset_index(drop=True)
    assert odd["datetime"] == f"{rows['start'].min()}/{rows['end'].max()}"

    coverage = checked(client.get(odd["edrqueryendpoint"]))
    axes = coverage["domain"]["axes"]
    assert (axes["x"]["values"], axes["y"]["values"]) == ([-5.9845], [37.3891])
    assert axes["t"]["values"] == rows["end"].tolist()
    assert axes["t"]["bounds"] == rows[["start", "end"]].to_numpy().ravel().tolist()
    fields = list(described["parameter_names"])
    values = pd.DataFrame({field: coverage["ranges"][field]["values"] for field in fields})
    pd.testing.assert_frame_equal(values.astype(rows[fields].dtypes), rows[fields])
    as_csv = client.get(odd["edrqueryendpoint"], headers={"Accept": "text/csv"})
    table = pd.read_csv(io.StringIO(as_csv.text))
    pd.testing.assert_frame_equal(table, rows[table.columns])


@pytest.mark.parametrize(
    ("period", "count"),
    [
        ("2021-06-30T12:05:00Z", 1),
        ("/2021-06-30T00:59:00Z", 4),
        ("2021-07-01T23:01:00Z/..", 4),
        ("1900-01-01/2100-01-01", 192),
    ],
)
def test_datetime_and_parameter_name_narrow_a_series(client, period, count):
    coverage = checked(client.get(f"readings/{MADRID}?datetime={period}&parameter-name=ghi"))
    assert {name: array["shape"] for name, array in coverage["ranges"].items()} == {"ghi": [count]}


def test_no_rows_are_an_empty_collection(client):
    for path in (f"pairs/{MADRID}?datetime=1990-01-01", "readings/locations/amateur.silent"):
        assert checked(client.get(path))["coverages"] == []


def test_locations_are_filtered_and_paged(client):
    first = client.get("pairs/locations?bbox=-10,40,5,45&limit=2").json()
    (following,) = [link["href"] for link in first["links"] if link["rel"] == "next"]
    last = client.get(following).json()
    ids = [feature["id"] for feature in first["features"] + last["features"]]
    assert sorted(ids) == ["amateur.b", "official.007", "official.008"]
    assert "next" not in {link["rel"] for link in last["links"]}
    assert client.get("pairs/locations?datetime=2030-01-01/..").json()["features"] == []


def test_a_long_series_is_refused_or_paged_but_never_cut_silently(each_validated):
    client = client_of(each_validated, limits=Limits(series_rows=96))
    refused = client.get(f"estimates/{MADRID}")
    assert (refused.status_code, "narrow datetime" in refused.text) == (413, True)
    url, pages = f"estimates/{MADRID}?limit=99999&f=CSV", []
    while url:
        reply = client.get(url)
        pages.append(pd.read_csv(io.StringIO(reply.text)))
        url = reply.links.get("next", {}).get("url")
    assert [len(page) for page in pages] == [96, 96]
    assert pd.concat(pages)["id"].is_unique


def test_products_and_clashing_steps_get_their_own_axes(validated):
    shutil.copy(validated, "vgi-solar.gpkg")
    other = write(
        "other.csv", "station,time,ghi\n007,2021-06-30T12:00Z,5\n007,2021-06-30T13:00Z,6\n"
    )
    cli("import", "satellite", other, "--product", "cams")
    with closing(sqlite3.connect("vgi-solar.gpkg")) as connection, connection:
        connection.execute(
            "INSERT INTO readings SELECT id, 1625050800, 1625054400, 9e999, NULL, NULL "
            "FROM station_registry WHERE code = '007'"
        )
    client = client_of("vgi-solar.gpkg")
    both = checked(client.get(f"estimates/{MADRID}"))
    assert {one["product"] for one in both["coverages"]} == {"cams", "satellite"}
    assert "Copernicus" in both["attribution"]
    assert checked(client.get(f"estimates/{MADRID}?product=cams"))["ranges"]["ghi"]["values"] == [
        5,
        6,
    ]
    quarters, hours = checked(client.get(f"readings/{MADRID}"))["coverages"]
    assert (quarters["ranges"]["ghi"]["shape"], hours["ranges"]["ghi"]["values"]) == ([192], [None])


def test_withheld_values_stay_withheld_and_simulated_ones_say_so(validated):
    shutil.copy(validated, "edited.gpkg")
    with closing(sqlite3.connect("edited.gpkg")) as connection:
        connection.executescript(
            "UPDATE station_registry SET network = 'aemet'; UPDATE store_state SET simulated = 1"
        )
    client = client_of("edited.gpkg", server=Server(withhold=["aemet"]))
    for name in ("readings", "pairs"):
        assert checked(client.get(f"{name}/{MADRID}"))["coverages"] == []
        assert len(client.get(f"{name}/{MADRID}?f=csv").text.splitlines()) == 1
    assert checked(client.get(f"estimates/{MADRID}"))["title"]["en"].startswith("SIMULATED")


@pytest.mark.parametrize(
    ("path", "status", "cause"),
    [
        (f"pairs/{MADRID}?parameter-name=ground,wind", 400, "parameter-name"),
        (f"pairs/{MADRID}?datetime=noon", 400, "datetime"),
        (f"pairs/{MADRID}?f=netcdf", 400, "CoverageJSON"),
        (f"pairs/{MADRID}?z=2", 400, "'z'"),
        (f"pairs/{MADRID}?limit=0", 400, "limit"),
        (f"pairs/{MADRID}?crs=http://www.opengis.net/def/crs/EPSG/0/3857", 400, "CRS84"),
        ("pairs/locations?bbox=1,2", 400, "bbox"),
        ("pairs/locations/nobody", 404, "nobody"),
        ("fences/locations", 404, "pairs"),
        ("pairs/position?coords=POINT(-3.5 40.4)", 404, "locations"),
        ("pairs/area?coords=POLYGON((0 0, 1 0, 1 1, 0 0))", 404, "locations"),
    ],
)
def test_a_bad_request_names_its_cause(client, path, status, cause):
    reply = client.get(path)
    assert (reply.status_code, cause in reply.json()["description"]) == (status, True)


NAMES = ["datetime", "parameter-name", "crs", "limit", "offset", "after", "product", "bbox", "f"]
TEXTS = st.text(max_size=8) | st.sampled_from(
    [
        "1",
        "9" * 30,
        "ghi",
        "csv",
        "html",
        "../..",
        "9999-12-31",
        "0,0,0,0",
        "official.007_1_2",
        "null",
    ]
)


@settings(max_examples=200)
@given(
    st.sampled_from(list(PARAMETERS)),
    st.sampled_from(["", "official.007", "amateur.silent"]) | st.text(max_size=4),
    st.dictionaries(st.sampled_from(NAMES), TEXTS, max_size=2),
)
def test_no_query_gives_a_500(client, name, station, query):
    reply = client.get(f"{name}/locations/{quote(station, safe='')}", params=query)
    assert reply.status_code in (200, 400, 404)


def test_owslib_finds_and_reads_a_series(served):
    service = EnvironmentalDataRetrieval(f"{served}/ogc")
    assert set(service.data()) == set(PARAMETERS)
    coverage = service.query_data("pairs", MADRID, parameter_names=["ground", "satellite"])
    assert list(coverage["ranges"]) == ["ground", "satellite"]


def test_the_older_media_type_is_given_when_asked_for(client):
    older = "application/prs.coverage+json"
    for query in ("", "&f=CoverageJSON"):
        reply = client.get(f"pairs/{MADRID}?limit=1{query}", headers={"Accept": older})
        assert (reply.headers["content-type"], reply.json()["type"]) == (older, "Coverage")


def test_a_csv_file_is_named_after_its_station(client):
    reply = client.get("pairs/locations/amateur.a%2Fb_1?f=csv")
    assert reply.headers["Content-Disposition"] == 'attachment; filename="pairs-amateur.a_b_1.csv"'

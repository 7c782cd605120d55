"""Debian's QGIS against a running server and against the file."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import httpx
import pytest
from matplotlib.colors import to_hex

from tests.nginx import behind_nginx
from tests.serving import serving
from tests.support import ODD_NAME, STATIONS, cli, exported, missing, program
from vgi_solar.store.layers import themes
from vgi_solar.store.layers.catalogue import COLLECTIONS

SYSTEM_PYTHON = "/usr/bin/python3"
ROUTES = ("OAPIF", "WFS", "ogr")
TYPES = {
    "string": {"QString"},
    "integer": {"int", "qlonglong"},
    "number": {"double"},
    # QGIS 3.22 takes a WFS's booleans for text.
    "boolean": {"bool", "QString"},
    "datetime": {"QDateTime"},
}
MADRID, SEVILLE = (-3.7038, 40.4168), (-5.9845, 37.3891)
JUNE = ["2021-06-01T00:00:00Z", "2021-07-01T00:00:00Z"]
JULY = ["2021-07-01T00:00:00Z", "2021-08-01T00:00:00Z"]


@pytest.fixture(scope="module")
def qgis(tmp_path_factory):
    """Calls a function of qgis_client in one QGIS, which has no settings or cache of its own."""
    if subprocess.run(
        [program(SYSTEM_PYTHON), "-c", "import qgis"], capture_output=True
    ).returncode:
        missing("Debian's python3-qgis is not installed")
    home = tmp_path_factory.mktemp("qgis")
    environment = {"QT_QPA_PLATFORM": "offscreen", "TZ": "UTC", "LANG": "C.UTF-8"}
    environment |= {"PATH": os.defpath, "HOME": home, "XDG_RUNTIME_DIR": home}
    # -P, or the tests' own modules would shadow those of the same name.
    command = ["timeout", "600", SYSTEM_PYTHON, "-P", Path(__file__).with_name("qgis_client.py")]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(command, **pipes, text=True, env=environment, cwd=home) as process:

        def call(name, *args, **options):
            line = json.dumps({"name": name, "args": args, "options": options})
            print(line, file=process.stdin, flush=True)
            answer = json.loads(process.stdout.readline())
            assert "result" in answer, answer["failure"]
            return answer["result"]

        yield call


@pytest.fixture(scope="module")
def source(served, validated, tmp_path_factory):
    """The provider and address of a collection. The file is a copy, or for a series an export."""
    folder = tmp_path_factory.mktemp("files")
    shutil.copy(validated, folder / "store.gpkg")

    def address(route, name):
        path = folder / (f"{name}.gpkg" if COLLECTIONS[name].is_series else "store.gpkg")
        if route == "ogr" and not path.exists():
            cli("export", name, "-o", path, "--db", validated)
        return layer(route, name, served, path)

    return address


def layer(route, name, server, path=None):
    return route, {
        "OAPIF": f"url='{server}/ogc' typename='{name}' pageSize='200'",
        "WFS": f"url='{server}/wfs' typename='vgi:{name}' version='auto' pageSize='200'",
        "ogr": f"{path}|layername={name}",
    }[route]


def wms(server, name, crs="EPSG:4326", style=""):
    return "wms", f"url={server}/wms&layers={name}&styles={style}&crs={crs}&format=image/png"


def table(found, name):
    """A layer's rows in one order, with only the collection's fields and the shape's corner."""
    assert not found["errors"]
    rows = [
        [row[field] for field in [*COLLECTIONS[name].fields, "corner"]] for row in found["rows"]
    ]
    return sorted(map(rounded, rows), key=str)


def rounded(value):
    if isinstance(value, list):
        return [rounded(part) for part in value]
    value = {"true": True, "false": False}.get(value, value)
    return round(value, 7) + 0.0 if isinstance(value, float) else value


def as_hex(rgba):
    return to_hex([part / 255 for part in rgba[:3]]) if rgba[3] else None


@pytest.mark.parametrize("name", COLLECTIONS)
def test_every_route_gives_the_same_typed_features(qgis, source, validated, name):
    expected, collection = exported(name, "--db", validated), COLLECTIONS[name]
    layers = {route: qgis("read", *source(route, name)) for route in ROUTES}
    for route, found in layers.items():
        assert found["count"] == len(found["rows"]) == len(expected) > 0, route
        assert found["geometry"] in {collection.geometry_type or "NoGeometry"}, route
        assert table(found, name) == table(layers["ogr"], name), route
        for field in collection.fields.values():
            # Over OGC API, QGIS 3.22 reads no schema: it guesses from the first ten features.
            if route != "OAPIF" or expected[field.name][:10].notna().any():
                assert found["types"][field.name] in TYPES[field.kind], (route, field.name)


@pytest.mark.parametrize(
    ("name", "how", "selection"),
    [
        ("stations", {"box": [-7, 37, -3, 41]}, "-7 < x < -3 and 37 < y < 41"),
        ("pairs", {"box": [-10, 40, 0, 45]}, "-10 < x < 0 and y > 40"),
        ("stations", {"subset": "\"name\" LIKE '=1+1 <script>\"O''Neil%'"}, "code == 'a/b_1'"),
        ("stations", {"subset": '"elevation" IS NULL'}, "elevation.isna()"),
        (
            "pairs",
            {"subset": '"error" > 20.5 AND "network" = \'official\''},
            "error > 20.5 and network == 'official'",
        ),
        (
            "pairs",
            {"expression": '"hour" IN (9, 12) AND to_string("valid") = \'false\''},
            "hour in (9, 12) and ~valid",
        ),
        (
            "readings",
            {"subset": "\"end\" >= '2021-07-01T10:05:00Z' AND \"start\" <= '2021-07-01T11:05:00Z'"},
            "end > '2021-07-01T10:05' and start < '2021-07-01T11:05'",
        ),
        (
            "readings",
            {"period": ["2021-06-30T12:01:00Z", "2021-06-30T13:00:00Z"]},
            "'2021-06-30T11:59' < start < '2021-06-30T12:59'",
        ),
    ],
)
def test_every_route_selects_what_pandas_selects(qgis, source, validated, name, how, selection):
    expected = exported(name, "--db", validated).query(selection)
    tables = [table(qgis("read", *source(route, name), **how), name) for route in ROUTES]
    assert [len(rows) for rows in tables] == [len(expected)] * len(ROUTES)
    assert tables[0] == tables[1] == tables[2] != []


@pytest.mark.parametrize("route", ROUTES)
def test_longitude_comes_first_and_the_extent_is_known(qgis, source, route):
    found = qgis("read", *source(route, "stations"))
    assert {row["name"]: tuple(row["corner"]) for row in found["rows"]}[ODD_NAME] == SEVILLE
    assert found["extent"] == pytest.approx([-15.4363, 28.1235, 2.1686, 43.263])


def test_empty_collections_open_and_keep_their_types(qgis):
    STATIONS.to_csv("stations.csv", index=False)
    cli("import", "stations", "stations.csv")
    store = Path("vgi-solar.gpkg").resolve()
    copy = shutil.copy(store, store.with_name("copy.gpkg"))
    with serving(store) as server:
        layers = {route: qgis("read", *layer(route, "findings", server, copy)) for route in ROUTES}
        assert as_hex(qgis("colour_at", *wms(server, "area_errors"), *MADRID)) is None
        for stations in (wms(server, "stations"), layer("ogr", "stations", server, copy)):
            assert as_hex(qgis("colour_at", *stations, *MADRID)) == themes.GRADE.missing.colour
    assert [found["rows"] for found in layers.values()] == [[], [], []]
    for found in (layers["WFS"], layers["ogr"]):
        assert found["geometry"] == "Point"
        for field in COLLECTIONS["findings"].fields.values():
            assert found["types"][field.name] in TYPES[field.kind], field.name


@pytest.mark.parametrize("crs", ["CRS:84", "EPSG:4326", "EPSG:4258", "EPSG:3857", "EPSG:25830"])
def test_the_wms_and_the_file_colour_a_station_alike(qgis, source, served, validated, crs):
    stations = exported("stations", "--db", validated).query("code in ('007', '008')")
    for station in stations.itertuples():
        expected = themes.GRADE.swatch_of(station.grade).colour
        for drawn in (wms(served, "stations", crs), source("ogr", "stations")):
            assert as_hex(qgis("colour_at", *drawn, station.lon, station.lat, crs)) == expected


def test_identify_finds_a_station_in_its_place(qgis, served):
    (found,) = qgis("identify", wms(served, "stations", "EPSG:3857")[1], *SEVILLE, "EPSG:3857")
    assert found == {"name": ODD_NAME, "metres_off": pytest.approx(0, abs=0.01)}


def test_the_time_slider_picks_a_months_errors(qgis, source, served, validated):
    rows = exported("station_errors", "--db", validated)
    rows = rows.query("station == 'official.007' and hour.isna() and sample == 'all'")
    colours = [themes.NRMSE.swatch_of(value).colour for value in rows["nrmse"]]
    assert len(set(colours)) > 1
    provider, uri = wms(served, "station_errors")
    # As the browser panel adds a layer that has a time dimension.
    uri += "&type=wmst&allowTemporalUpdates=true&temporalSource=provider"
    uri += f"&timeDimensionExtent={JUNE[0]},{JULY[0]}"
    for drawn in ((provider, uri), source("ogr", "station_errors")):
        for period, colour in zip((None, JUNE, JULY), colours, strict=True):
            assert as_hex(qgis("colour_at", *drawn, *MADRID, period=period)) == colour, drawn
    assert qgis("slider_range", *source("ogr", "station_errors")) == [JUNE[0], JULY[1]]


def test_an_exported_series_follows_the_time_slider(qgis, source, validated):
    readings, (scale,) = source("ogr", "readings"), themes.SCALES["readings"]
    assert qgis("slider_range", *readings) == ["2021-06-30T00:00:00Z", "2021-07-02T00:00:00Z"]
    ghi = exported("readings", "--db", validated).set_index(["station", "start"])["ghi"]
    for hour in ("2021-06-30T02", "2021-06-30T12"):
        drawn = qgis("colour_at", *readings, *MADRID, period=[f"{hour}:01:00Z", f"{hour}:02:00Z"])
        assert as_hex(drawn) == scale.swatch_of(ghi["official.007", f"{hour}:00:00Z"]).colour


@pytest.mark.parametrize(
    ("name", "where"),
    [("coverage", []), ("area_errors", []), ("area_errors", ["group_by=longitude", "hour=12"])],
)
def test_areas_are_drawn_once_however_many_rows_they_have(qgis, validated, name, where):
    path = Path("areas.gpkg").resolve()
    cli("export", name, "-o", path, "--db", validated, *(f"--where={test}" for test in where))
    drawn = qgis("colour_at", *layer("ogr", name, None, path), *SEVILLE)
    assert drawn[3] == round(255 * themes.AREA_OPACITY)


def test_a_style_saved_in_qgis_outlives_a_validation(qgis, validated):
    store = layer("ogr", "stations", None, Path(shutil.copy(validated, "vgi-solar.gpkg")).resolve())
    assert qgis("save_style", store[1], "mine", "#00ff00") == ""
    cli("validate")
    assert as_hex(qgis("colour_at", *store, *MADRID)) == "#00ff00"


@pytest.mark.parametrize("version", ["1.0.0", "1.1.0", "2.0.0"])
def test_each_version_of_wfs_takes_boxes_and_functions(qgis, served, version):
    uri = (
        f"url='{served}/wfs' typename='vgi:stations' version='{version}' restrictToRequestBBOX='1'"
    )
    found = qgis("read", "WFS", uri, box=[-4, 40, 3, 44], subset="lower(\"name\") <> 'bilbao'")
    assert [row["name"] for row in found["rows"]] == ["Madrid", "Barcelona"]
    assert found["rows"][0]["corner"] == pytest.approx(MADRID)


def test_a_crs_of_the_users_choice(qgis, served):
    uri = f"url='{served}/wfs' typename='vgi:stations' srsname='EPSG:25831'"
    corners = {row["name"]: row["corner"] for row in qgis("read", "WFS", uri)["rows"]}
    assert corners["Barcelona"] == pytest.approx([430_488, 4_582_096], abs=5)


def test_a_thousand_ids_pass_the_manuals_proxy(qgis, validated):
    ids = [f"meteoclimatic.ESAND23000000{number:05}A" for number in range(999)] + ["official.008"]
    condition = f'"station" IN ({", ".join(map(repr, ids))})'
    with behind_nginx(validated) as address:
        uri = f"url='{address}/wfs' typename='vgi:pairs'"
        rows = qgis("read", "WFS", uri, subset=condition)["rows"]
        query = {"f": "csv", "limit": 1, "filter": condition}
        page = httpx.get(f"{address}/ogc/collections/pairs/items", params=query, trust_env=False)
    assert {row["station"] for row in rows} == {"official.008"}
    assert page.links["next"]["url"].startswith(address)

"""CQL2 and FES select the same features as pandas does, on SQLite and on PostGIS."""

import json
import random
import re
from contextlib import suppress
from unittest import mock
from urllib.parse import urlencode

import pandas as pd
import pyproj
import pytest
import shapely
import sqlalchemy as sa
from starlette.testclient import TestClient

from tests.api.server import wfs_requests as wfs
from tests.api.server.generated_filters import generate
from tests.support import ODD_NAME, STATIONS, small_store
from tests.test_docs import blocks
from vgi_api.server.app import create_app
from vgi_solar.errors import InputError
from vgi_solar.query import selection
from vgi_solar.query.filters import cql2, text_sql
from vgi_solar.settings import Limits, Settings
from vgi_solar.store.database import open_store
from vgi_solar.store.layers.catalogue import COLLECTIONS

EPSG = "http://www.opengis.net/def/crs/EPSG/0/"
NAMES = ["Madrid", "ÁVILA", "a_b 100% [*?] \\.", ODD_NAME, "bilbao", "Ávila"]
TYPES = {
    "string": "string",
    "integer": "Int64",
    "number": "Float64",
    "boolean": "boolean",
    "datetime": "datetime64[us, UTC]",
}


@pytest.fixture(scope="module")
def store(database, request, tmp_path_factory):
    db = None
    if database == "postgis":
        # A locale whose order is not SQLite's.
        locale = "TEMPLATE template0 LOCALE_PROVIDER icu ICU_LOCALE 'es'"
        db = request.getfixturevalue("postgres").new_database(locale)
    with mock.patch("tests.support.STATIONS", STATIONS.assign(name=NAMES)):
        db = small_store(tmp_path_factory.mktemp("filters"), db)
    with open_store(db, "read") as opened:
        yield opened


@pytest.fixture(scope="module")
def client(store):
    return TestClient(create_app(store, Settings()))


def ask(client, name, text=None, **parameters):
    given = {"limit": 9999} | ({} if text is None else {"filter": text}) | parameters
    return client.get(f"/ogc/collections/{name}/items", params=given)


def found(client, name, text=None, **parameters):
    reply = ask(client, name, text, **parameters)
    assert reply.status_code == 200, (text, reply.text)
    return reply.json()["features"]


def codes(client, text, **parameters):
    features = found(client, "stations", text, **parameters)
    return " ".join(sorted(feature["properties"]["code"] for feature in features))


def fes_codes(client, content):
    return " ".join(
        sorted(wfs.texts(wfs.get(client, typenames="stations", filter=wfs.fes(content)), "code"))
    )


def frame_of(client, name):
    features = found(client, name)
    types = {name: TYPES[field.kind] for name, field in COLLECTIONS[name].fields.items()}
    frame = pd.DataFrame([feature["properties"] for feature in features]).astype(types)
    frame["id"] = [f"{name}.{one['id']}".replace("/", "_x002F_") for one in features]
    positions = zip(*(one["geometry"]["coordinates"] for one in features), strict=True)
    frame.attrs = dict(zip(("lon", "lat"), map(Shared, positions), strict=True))
    return frame


class Shared(tuple):
    """pandas copies a frame's attrs at every step."""

    def __deepcopy__(self, memo):
        return self


@pytest.mark.parametrize("name", ["stations", "pairs", "station_errors"])
def test_generated_filters_select_what_pandas_selects(client, name):
    frame, seeded, partial = frame_of(client, name), random.Random(name), 0
    brief = {"properties": "simulated", "skipGeometry": "true"}
    # Only a filter that selects some features and not others counts towards the end.
    while partial < 10:
        made = generate(seeded, frame, depth=2)
        expected = frame["id"][made.truth.fillna(False)].tolist()
        partial += 0 < len(expected) < len(frame)
        for language, text in (("cql2-text", made.text), ("cql2-json", json.dumps(made.json))):
            features = found(client, name, text, **brief, **{"filter-lang": language})
            ids = [f"{name}.{one['id']}".replace("/", "_x002F_") for one in features]
            assert ids == expected, text
        reply = wfs.get(client, typenames=name, filter=wfs.fes(made.fes), propertyname="simulated")
        assert wfs.select(wfs.tree(reply), "wfs:member/*/@gml:id") == expected, made.fes


SCRAPS = [
    *"()'\",<>/=-*{}[]:\\%\0é", "", "NULL", "null", "true", "NOT", "geometry", "start", "hour",
    "1e308", "1e999", "nan", "-0", "9" * 400, "''", '".."', "[]", "{}", "\\ud800", "CASEI", "casei",
    "interval", "bbox", "POINT(0 0)", "isNull", "and", "in", "0001-01-01", "<Not/>", "<!-- -->",
    "Literal", "Point", "Polygon", "pos", "posList", "DWithin", "ResourceId", "TimeInstant",
]  # fmt: skip


def test_no_mangled_filter_gives_a_500(client):
    frame, seeded, statuses = frame_of(client, "pairs"), random.Random(5), []

    def mangled(text):
        words = re.findall(r"[\w.]+|.", text)
        old = seeded.choice(words)
        new = seeded.choice([*SCRAPS, *seeded.sample(words, min(len(words), 20))])
        every = seeded.random() < 0.5
        return "".join(new if w == old and (every or seeded.random() < 0.5) else w for w in words)

    for _ in range(50):
        made = generate(seeded, frame, depth=1)
        name = seeded.choice(["pairs", "pairs", "pairs", *COLLECTIONS])
        crs = {"filter-crs": f"{EPSG}{seeded.choice([4326, 25830])}", "limit": 1}
        as_json = crs | {"filter-lang": "cql2-json"}
        statuses += [
            ask(client, name, mangled(made.text), **crs).status_code,
            ask(client, name, mangled(json.dumps(made.json)), **as_json).status_code,
            wfs.get(client, typenames=name, count=1, filter=wfs.fes(mangled(made.fes))).status_code,
        ]
    assert set(statuses) == {200, 400}


LEAVES = [
    None, True, 0, 1.5, -1e308, 1e-308, "", "a%", "\\", "..", "2021-07-01", "\0",
    *({"property": name} for name in ("geometry", "network", "start", "n", "hour", "simulated")),
    {"timestamp": "0001-01-01T00:00:00.5Z"}, {"date": "9999-12-31"}, {"bbox": [170, 0, 0, 1e308]},
    {"interval": ["..", {"property": "end"}]}, {"type": "Point", "coordinates": [0, 0]},
]  # fmt: skip
ARITIES = {
    "not": 1, "isNull": 1, "casei": 1, "between": 3, "in": 3,
    **dict.fromkeys(["and", "or", "=", "<", "like", "*", "/", "s_touches", "t_equals"], 2),
}  # fmt: skip


def test_no_filter_of_ill_matched_parts_reaches_the_database_unchecked(store):
    seeded, answered = random.Random(7), 0

    def part(depth):
        if depth == 0 or (depth < 2 and seeded.random() < 0.7):
            return seeded.choice(LEAVES)
        op = seeded.choice(list(ARITIES))
        args = [part(depth - 1) for _ in range(ARITIES[op])]
        return {"op": op, "args": [args[0], args[1:]] if op == "in" else args}

    for _ in range(1500):
        collection = COLLECTIONS[seeded.choice(["pairs", "findings", "area_errors"])]
        with suppress(InputError), store.reading() as connection:
            tree = cql2.parse_json(json.dumps(part(2)), Limits())
            answered += selection.count(connection, collection, selection.Query(filter=tree)) >= 0
    assert answered > 100


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("code = '007' OR code = '008' AND code = '009'", "007"),
        ("NOT code = '007' AND network = 'official'", "008 009"),
        ("NOT (elevation > 100)", "009"),
        ("NOT (elevation > 100 OR elevation = NULL)", ""),
        ("elevation NOT IN (8, 9) OR elevation NOT BETWEEN 9 AND 1e3", "007 009"),
        ("r IS NULL", "silent"),
        ("geometry IS NOT NULL AND n > 0.5 AND n < 1e30 AND network != 'official'", "a/b_1 b"),
        ("name LIKE 'madrid' OR name LIKE 'Ávil_'", "silent"),
        ("CASEI(name) = CASEI('ávila')", "008 silent"),
        ("code = 'b' AND CASEI('Straße') = CASEI('STRASSE')", "b"),
        ("LOWER(name) = 'ávila'", "008 silent"),
        ("UPPER(name) = UPPER('Bilbao')", "b"),
        ("(nrmse > 1) IS NULL", "silent"),
        ("(elevation > 10 AND network = 'official') IS NOT NULL", "007 009 a/b_1 b silent"),
        ("CASEI(name) IN (CASEI('ÁVILA'), CASEI('BILBAO'))", "008 b silent"),
        ("name ILIKE 'áv%' AND name NOT LIKE '%A'", "silent"),
        (r"name LIKE 'a\_b 100\% [*?] \\.'", "009"),
        (r"name LIKE '%\\' OR code = 'b'", "b"),
        ("name LIKE '%[*?]%' OR name LIKE '[M]%'", "009"),
        (r"""name = '=1+1 <script>"O\'Neil" [bold]'""", "a/b_1"),
        ("name = 'x''; DROP TABLE station_registry; --'", ""),
        ("name < 'a'", "007 a/b_1"),
        ("((lat - 40) * 2 > - (-1) / 2) AND lon < lat / (n - n + 1) - 44", "007 b"),
        ("lat / 0 > 1 OR NOT lat / 0 > 1", ""),
        ("NOT simulated AND simulated = 0 AND TRUE AND 1 = 1 AND lat > '43'", "b"),
        ("FALSE", ""),
        ("NULL", ""),
        ("S_INTERSECTS(geometry, POINT(-3.7038 40.4168))", "007"),
        ("S_CONTAINS(POLYGON((-7 36, 0 36, -4 41.5, -7 36)), geometry)", "007 a/b_1 silent"),
        ("S_TOUCHES(geometry, BBOX(-3.7038, 40, 0, 41))", "007"),
        ("S_INTERSECTS(geometry, BBOX(170, 20, -10, 30))", "009"),
        ("S_EQUALS(geometry, GEOMETRYCOLLECTION(POINT Z (-2.935 43.263 9)))", "b"),
        ("NOT S_WITHIN(geometry, MULTIPOLYGON(((-9 30, 9 30, 0 80, -9 30))))", "009"),
    ],
)
def test_cql2_text(client, text, expected):
    assert codes(client, text) == expected


def test_text_sorts_alike_in_any_locale(client):
    names = [one["properties"]["name"] for one in found(client, "stations", sortby="name")]
    assert names == sorted(NAMES)


@pytest.mark.parametrize(
    ("relation", "first", "last", "starts"),
    [
        ("T_EQUALS", "12:00", "12:15", "12:00"),
        ("T_INTERSECTS", "12:00", "12:10", "11:45 12:00"),
        ("T_DURING", "12:00", "12:45", "12:15"),
        ("T_CONTAINS", "12:05", "12:10", "12:00"),
        ("T_MEETS", "12:00", "12:30", "11:45"),
        ("T_METBY", "12:00", "12:30", "12:30"),
        ("T_OVERLAPS", "12:05", "12:35", "12:00"),
        ("T_OVERLAPPEDBY", "12:05", "12:35", "12:30"),
        ("T_STARTS", "12:00", "12:30", "12:00"),
        ("T_STARTEDBY", "12:00", "12:05", "12:00"),
        ("T_FINISHES", "12:00", "12:30", "12:15"),
        ("T_FINISHEDBY", "12:10", "12:15", "12:00"),
    ],
)
def test_relations_between_intervals(client, relation, first, last, starts):
    period = f"INTERVAL('2021-06-30T{first}:00Z', '2021-06-30T{last}:00Z')"
    text = f"station = 'amateur.b' AND {relation}(INTERVAL(start, end), {period})"
    features = found(client, "readings", text)
    assert [one["properties"]["start"][11:16] for one in features] == starts.split()


@pytest.mark.parametrize(
    ("text", "count"),
    [
        ("T_INTERSECTS(start, DATE('2021-06-30'))", 96),
        ("T_DISJOINT(start, INTERVAL('..', '2021-07-01T22:00:00Z'))", 7),
        ("T_DURING(start, INTERVAL('..', '..'))", 192),
        ("start >= DATE('2021-07-01') AND start < end", 96),
        ("start < '2021-06-30T03:00:00+02:00'", 4),
        ("start = TIMESTAMP('2021-06-30T12:00:00.5Z')", 0),
    ],
)
def test_times(client, text, count):
    assert len(found(client, "readings", f"station = 'amateur.b' AND {text}")) == count


def test_the_times_of_findings_are_filtered_too(client):
    starts = [one["properties"]["start"] for one in found(client, "findings")]
    text = f"T_INTERSECTS(start, INTERVAL('..', '{min(starts)}'))"
    assert len(found(client, "findings", text)) == starts.count(min(starts))
    assert found(client, "findings", f"start < '{min(starts)}'") == []


@pytest.mark.parametrize("code", [4326, 4258, 3857, 25830])
def test_geometries_are_in_their_crs_own_axis_order(client, code):
    x, y = pyproj.Transformer.from_crs("OGC:CRS84", code).transform(-3.7038, 40.4168)
    square = shapely.box(x - 0.1, y - 0.1, x + 0.1, y + 0.1)
    for figure in (square.wkt, f"BBOX{square.bounds}"):
        text = f"S_WITHIN(geometry, {figure})"
        assert codes(client, text, **{"filter-crs": f"{EPSG}{code}"}) == "007"
    ring = " ".join(map(str, shapely.get_coordinates(square).ravel()))
    surface = (
        f'<gml:MultiSurface srsName="urn:ogc:def:crs:EPSG::{code}"><gml:surfaceMember><gml:Polygon>'
        f"<gml:exterior><gml:LinearRing><gml:posList>{ring}</gml:posList></gml:LinearRing>"
        "</gml:exterior></gml:Polygon></gml:surfaceMember></gml:MultiSurface>"
    )
    content = f"<Within><ValueReference>vgi:geometry</ValueReference>{surface}</Within>"
    assert fes_codes(client, content) == "007"


def test_distances_are_along_the_ellipsoid(client):
    to_toledo = pyproj.Geod(ellps="WGS84").inv(-3.7038, 40.4168, -4.0273, 39.8628)[2]

    def within(tag, distance, unit):
        return fes_codes(
            client,
            f"<{tag}><ValueReference>geometry</ValueReference><gml:Point><gml:pos>40.4168 -3.7038"
            f'</gml:pos></gml:Point><Distance uom="{unit}">{distance}</Distance></{tag}>',
        )

    assert within("DWithin", to_toledo - 1, "m") == "007"
    assert within("DWithin", to_toledo + 1, "m") == "007 silent"
    assert within("Beyond", 1000, "km") == "009"


@pytest.mark.parametrize("relation", ["intersects", "disjoint", "crosses", "overlaps", "contains"])
def test_areas_are_tested_by_their_outlines(client, relation):
    figure = {"crosses": shapely.LineString([(-4, 40), (3, 41)])}.get(
        relation, shapely.box(-5.5, 40, -4.5, 40.1)
    )
    overall = "month IS NULL AND hour IS NULL AND sample = 'all'"
    areas = found(client, "area_errors", overall)
    test = getattr(shapely, relation)
    expected = [one for one in areas if test(shapely.geometry.shape(one["geometry"]), figure)]
    text = f"{overall} AND S_{relation}(geometry, {figure.wkt})"
    assert found(client, "area_errors", text) == expected
    assert 0 < len(expected) < len(areas)


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("pairs", "colour = 'red'", "no field 'colour'"),
        ("pairs", "TRUE OR colour IS NULL", "no field 'colour'"),
        ("pairs", "colour = NULL", "no field 'colour'"),
        ("pairs", "NULL = colour", "no field 'colour'"),
        ("pairs", "error = 'abc'", "error needs a number"),
        ("pairs", "error > 1e999", "not finite"),
        ("pairs", "station = 7", "station needs text"),
        ("pairs", "station = error", "station needs text"),
        ("pairs", "valid = 2", "true or false"),
        ("pairs", "start > 5", "needs a time"),
        ("pairs", "start > TIMESTAMP('noon')", "not a time"),
        ("pairs", "error LIKE '1%'", "LIKE needs text"),
        ("pairs", "T_AFTER(month, DATE('2021-01-01'))", "needs a time"),
        ("pairs", "T_DURING(start, INTERVAL('2022-01-01', '2021-01-01'))", "ends before"),
        ("pairs", "error", "no condition"),
        ("pairs", "error > 1 AND", "ends too soon"),
        ("pairs", "error > 1; DROP TABLE pairs", "character 10"),
        ("pairs", "ACCENTI(station) = 'A'", "'accenti' is not supported"),
        ("pairs", "geometry = 1", "spatial operator"),
        ("pairs", "S_WITHIN(geom, POINT(0 0))", "not geom"),
        ("pairs", "S_WITHIN(geometry, BBOX(0, 50, 1, 40))", "lower corner"),
        ("pairs", "BBOX(geometry, -5, 39, -3, 41)", "S_INTERSECTS(geometry, BBOX("),
        ("pairs", "INTERSECTS(geometry, POINT(0 0))", "S_INTERSECTS"),
        ("pairs", "(((error > 1) IS NULL) IS NULL) IS NULL", "too deeply"),
        ("pairs", "S_WITHIN(geometry, POINT(0))", "not WKT"),
        ("pairs", "S_WITHIN(geometry, POINT(0 100))", "order of the axes"),
        ("pairs", "S_WITHIN(geometry, POLYGON((0 0, 1 1, 1 0, 0 1, 0 0)))", "self-intersection"),
        ("fences", "S_WITHIN(geometry, POINT(0 0))", "has no geometry"),
    ],
)
def test_a_bad_filter_is_refused_with_its_cause(client, name, text, cause):
    reply = ask(client, name, text)
    assert (reply.status_code, cause in reply.json()["description"]) == (400, True), reply.text


def test_arithmetic_that_overflows_is_no_500(client):
    assert ask(client, "stations", "lat * 1e308 * 1e308 > 0").status_code in (200, 400)


def nested(levels):
    """A filter in each language that selects Madrid. No NOT or bracket in it can be left out."""
    text, tree = "code = '007'", {"op": "=", "args": [{"property": "code"}, "007"]}
    xml = wfs.compare("code", "007")
    for level in range(levels - 1):
        op, sign, test = ("and", ">", "GreaterThan") if level % 2 else ("or", "<", "LessThan")
        text = f"lat {sign} 0 {op} ({text})"
        tree = {"op": op, "args": [{"op": sign, "args": [{"property": "lat"}, 0]}, tree]}
        xml = f"<{op.title()}>{wfs.compare('lat', 0, test)}{xml}</{op.title()}>"
    return text, json.dumps(tree), xml


def test_a_filter_at_the_limits_works(client):
    text, as_json, xml = nested(64)
    assert codes(client, text) == codes(client, as_json, **{"filter-lang": "cql2-json"}) == "007"
    assert fes_codes(client, xml) == "007"
    chain = " OR ".join(["r=2"] * 1200 + ["code='b'"])
    listed = f"elevation IN ({','.join(['8'] * 2000)})"
    assert (codes(client, chain), codes(client, listed)) == ("b", "009")
    assert ask(client, "stations", "lat" + "-(1" * 62 + ")" * 62 + ">0").status_code in (200, 400)


@pytest.fixture(scope="module")
def tight(store):
    """The test client cannot send an address as long as the default limit."""
    return TestClient(create_app(store, Settings(limits=Limits(filter_bytes=2**14))))


@pytest.mark.parametrize(
    ("language", "text", "limit"),
    [
        ("cql2-text", nested(65)[0], "filter_levels"),
        ("cql2-text", "(" * 4000 + "r=1" + ")" * 4000, "filter_levels"),
        ("cql2-text", "NOT " * 4000 + "r=1", "filter_levels"),
        ("cql2-text", "r>1" + "+1" * 4000, "filter_levels"),
        ("cql2-text", f"name = '{'é' * 8200}'", "filter_bytes"),
        ("cql2-json", nested(65)[1], "filter_levels"),
        ("cql2-json", "[" * 8000, "filter_levels"),
        ("cql2-json", " " * 16381 + "true", "filter_bytes"),
        ("fes", nested(65)[2], "filter_levels"),
        ("fes", "<Not>" * 1000 + "</Not>" * 1000, "filter_levels"),
        ("fes", wfs.compare("name", "x" * 16384), "filter_bytes"),
    ],
    ids=lambda value: value[:13],
)
def test_a_filter_past_the_limits_is_refused(tight, language, text, limit):
    client = tight
    if language == "fes":
        by_get = wfs.get(client, typenames="stations", filter=wfs.fes(text))
        by_post = wfs.post(client, f'<wfs:Query typeNames="stations">{wfs.fes(text)}</wfs:Query>')
        assert all(f"limits.{limit}" in wfs.refusal(reply)[2] for reply in (by_get, by_post))
    else:
        reply = ask(client, "stations", text, **{"filter-lang": language})
        assert (reply.status_code, f"limits.{limit}" in reply.text) == (400, True), reply.text


def test_both_databases_fold_case_in_full(store):
    text = "".join(chr(code) for code in (*range(32, 0x600), *range(0x1E00, 0x2000)))
    text += " ΟΔΟΣ ﬃ"
    with store.reading() as connection:
        folded = text_sql.recased("casei", sa.literal(text), connection.dialect)
        assert connection.scalar(sa.select(folded)) == text.casefold()


def test_the_limits_are_settings(store):
    limits = Limits(filter_bytes=40, filter_levels=1, request_bytes=100)
    client = TestClient(create_app(store, Settings(limits=limits)))
    assert codes(client, "code = 'b'") == "b"
    assert "1 levels" in ask(client, "stations", "NOT code = 'b'").text
    assert "40 bytes" in ask(client, "stations", f"code = '{'b' * 40}'").text
    for path in ("/wfs", "/ogc/collections/stations/items"):
        for body in (b" " * 101, iter([b" " * 60] * 2)):
            reply = client.post(path, content=body)
            assert (reply.status_code, "limits.request_bytes" in reply.text) == (413, True)


def test_a_posted_filter_is_kept_by_the_links_and_invites_no_editing(client):
    path = "/ogc/collections/stations/items"
    body = {"op": "=", "args": [{"property": "network"}, "official"]}
    first = client.post(f"{path}?{urlencode({'limit': 2})}", json=body).json()
    second = client.get(next(one["href"] for one in first["links"] if one["rel"] == "next")).json()
    assert [one["id"][-3:] for one in first["features"] + second["features"]] == [
        "007",
        "008",
        "009",
    ]
    assert client.post(path, content=b'{"op": \xff').status_code == 400
    assert "POST" not in client.options(path).headers["Allow"]


def test_the_manuals_examples_run(client):
    addresses, filters = (
        blocks("docs/reference/server.md", kind).splitlines() for kind in ("text", "sql")
    )
    addresses = [address.replace("aemet.8221", "official.007") for address in addresses]
    replies = [*map(client.get, addresses), *(ask(client, "pairs", text) for text in filters)]
    assert [reply.status_code for reply in replies] == [200] * 15


def test_a_filter_cannot_reach_withheld_values(store):
    hidden = selection.Withheld(networks=frozenset({"amateur"}))
    tree = cql2.parse_text("network = 'amateur' OR ghi > 0 OR TRUE", Limits())
    chosen = selection.Query(filter=tree, withheld=hidden)
    with store.reading() as connection:
        features = list(selection.features(connection, COLLECTIONS["readings"], chosen))
        assert (
            selection.count(connection, COLLECTIONS["readings"], chosen) == len(features) == 3 * 192
        )
    assert {feature.properties["network"] for feature in features} == {"official"}


@pytest.mark.parametrize(
    "text",
    [
        "station = 'amateur.b' AND ghi > 5",
        "station LIKE 'ama%' OR S_WITHIN(geometry, POLYGON((-7 36, 0 36, -4 42, -7 36)))",
        "T_DURING(start, INTERVAL('2021-06-30T10:00:00Z', '2021-06-30T11:00:00Z'))",
    ],
)
def test_a_series_is_searched_by_its_key(validated, text):
    statements = []
    with open_store(validated, "read") as store, store.reading() as connection:
        sa.event.listen(connection, "before_cursor_execute", lambda *a: statements.append(a[2:4]))
        chosen = selection.Query(filter=cql2.parse_text(text, Limits()), limit=10)
        assert list(selection.features(connection, COLLECTIONS["readings"], chosen))
        sql, values = statements[-1]
        plan = str(connection.exec_driver_sql(f"EXPLAIN QUERY PLAN {sql}", values).all())
    assert "SEARCH d USING INDEX sqlite_autoindex_reading_days_1 (station_id=?" in plan
    assert ("day>? AND day<?" in plan) == ("start" in text)
    assert "TEMP B-TREE" not in plan

"""WFS 2.0: its documents against the OGC's schemas, and its features against the OGC API's."""

import pyproj
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from lxml import etree
from starlette.testclient import TestClient

from tests.api.server.wfs_requests import NS, compare, fes, get, post, refusal, select, texts, tree
from tests.ogc_schemas import wfs_schema
from tests.support import ODD_NAME, STATIONS, cli, write
from vgi_api.server.app import create_app
from vgi_api.server.wfs import features as get_feature
from vgi_api.server.wfs import fes as fes_reader
from vgi_api.server.wfs import names
from vgi_solar.query import selection
from vgi_solar.settings import Limits, Server, Settings
from vgi_solar.store import schema
from vgi_solar.store.database import open_store
from vgi_solar.store.layers.catalogue import COLLECTIONS, SIMULATED_LABEL

BY_ID = "urn:ogc:def:query:OGC-WFS::GetFeatureById"
MADRID = (-3.7038, 40.4168)
READERS = {"integer": int, "number": float, "boolean": {"true": True, "false": False}.get}


@pytest.fixture(scope="module")
def store(each_validated):
    with open_store(each_validated, "read") as opened:
        yield opened


@pytest.fixture(scope="module")
def client(store):
    return TestClient(create_app(store, Settings()))


@pytest.fixture(scope="module")
def xsd(client, data):
    """WFS 2.0's schema together with the service's own."""
    return wfs_schema(data, get(client, "DescribeFeatureType").content)


def ids(reply):
    return select(tree(reply), "wfs:member/*/@gml:id")


def codes(client, **parameters):
    return " ".join(texts(get(client, typenames="vgi:stations", **parameters), "code"))


@pytest.mark.parametrize(
    "name", ["GetCapabilities", "ListStoredQueries", "DescribeStoredQueries", "Transaction"]
)
def test_documents_are_valid_and_the_same_by_get_and_post(client, xsd, name):
    reply = get(client, name)
    xsd.assertValid(tree(reply, 400 if name == "Transaction" else 200))
    assert post(client, "", name).content == reply.content


@pytest.mark.parametrize("name", COLLECTIONS)
def test_gml_is_valid_and_holds_what_the_ogc_api_gives(client, xsd, name):
    root = tree(get(client, typenames=f"vgi:{name}", count=40))
    xsd.assertValid(root)
    page = client.get(f"/ogc/collections/{name}/items?limit=40").json()
    assert int(root.get("numberMatched")) == page["numberMatched"]
    assert int(root.get("numberReturned")) == len(page["features"]) > 0
    for element, feature in zip(select(root, "wfs:member/*"), page["features"], strict=True):
        read = {etree.QName(child).localname: child.text for child in element}
        for key, field in COLLECTIONS[name].fields.items():
            value = READERS.get(field.kind, str)(read[key]) if key in read else None
            assert value == feature["properties"][key]
        numbers = " ".join(select(element, ".//gml:pos/text() | .//gml:posList/text()")).split()
        shape = feature["geometry"] and shapely.geometry.shape(feature["geometry"])
        assert list(map(float, numbers)) == shapely.get_coordinates(shape)[:, ::-1].ravel().tolist()

    as_json = get(client, typenames=name, count=40, outputformat="application/json").json()
    assert [one | {"id": 0} for one in as_json["features"]] == [
        one | {"id": 0} for one in page["features"]
    ]
    first = select(root, "wfs:member/*")[0]
    alone = tree(get(client, storedquery_id=BY_ID, id=as_json["features"][0]["id"]))
    xsd.assertValid(alone)
    assert (alone.tag, list(alone.itertext())) == (first.tag, list(first.itertext()))


def test_the_schema_check_can_fail(client, xsd):
    spoilt = get(client, typenames="stations").content.replace(b"657.0", b"high")
    assert not xsd.validate(etree.fromstring(spoilt))


def test_capabilities(client):
    root = tree(client.get("/wfs?service=wfs&request=getcapabilities&AcceptVersions=3.0.0,2.0.0"))
    assert select(root, "//wfs:FeatureType/wfs:Name/text()") == [f"vgi:{n}" for n in COLLECTIONS]
    extent = "//wfs:FeatureType[wfs:Name='vgi:readings']/ows:WGS84BoundingBox/*/text()"
    assert select(root, extent) == ["-15.4363 28.1235", "2.1686 43.263"]
    assert select(root, "//ows:Constraint[@name='CountDefault']/*/text()") == ["10000"]
    for srs_name in select(root, "//wfs:FeatureType[1]/wfs:OtherCRS/text()"):
        assert codes(client, srsname=srs_name, count=1) == "a/b_1"
    assert tree(get(client, "GetCapabilities", VERSION="2.1.0")).get("version") == "2.0.0"
    assert len(tree(get(client, "GetCapabilities", sections="FeatureTypeList"))) == 1
    old = "<ows:AcceptVersions><ows:Version>0.9.0</ows:Version></ows:AcceptVersions>"
    assert refusal(post(client, old, "GetCapabilities"))[0] == "VersionNegotiationFailed"


def test_describing_some_types(client):
    both = get(client, "DescribeFeatureType", typename="a:pairs,fences", typenames="a:pairs,fences")
    assert select(tree(both), "*[@substitutionGroup]/@name") == ["pairs", "fences"]
    posted = "<wfs:TypeName>vgi:pairs</wfs:TypeName><wfs:TypeName>vgi:fences</wfs:TypeName>"
    assert post(client, posted, "DescribeFeatureType").content == both.content


@pytest.mark.parametrize(
    "asked",
    [
        {"typenames": "readings", "count": 96},
        {"typenames": "pairs", "count": 50, "sortby": "hour DESC"},
        {"typenames": "stations", "count": 3},
        {"typenames": "pairs", "count": 7, "filter": fes(compare("station", "amateur.a/b_1"))},
        {"typenames": "estimates", "count": 100, "bbox": "40,-4,44,0", "startindex": 5},
    ],
)
def test_following_next_gives_every_match_once(client, asked):
    whole, reply, seen = ids(get(client, **asked | {"count": 9999})), get(client, **asked), []
    while True:
        last, seen = ids(reply), seen + ids(reply)
        assert last
        assert int(tree(reply).get("numberMatched")) == len(whole) + asked.get("startindex", 0)
        if not tree(reply).get("next"):
            break
        reply = client.get(tree(reply).get("next"))
    assert seen == whole
    assert len(set(seen)) == len(seen) > asked["count"]
    before = ids(client.get(tree(reply).get("previous")))
    assert before == whole[-len(last) - asked["count"] : -len(last)]


def test_a_large_count_is_reduced_and_links_use_the_public_address(store):
    public = "https://example.org/solar"
    chosen = Settings(limits=Limits(page_features=4), server=Server(public_url=public))
    client = TestClient(create_app(store, chosen))
    for count in ({}, {"count": 10**30}):
        root = tree(get(client, typenames="stations", **count))
        assert (root.get("numberReturned"), root.get("numberMatched")) == ("4", "6")
        assert root.get("next").startswith(f"{public}/wfs?")
        assert "testserver" not in etree.tostring(root).decode()
    hrefs = select(tree(get(client, "GetCapabilities")), "//@xlink:href")
    assert set(hrefs) == {f"{public}/wfs", f"{public}/wfs?"}


def test_hits_are_exact_where_a_page_leaves_a_costly_count_out(client, xsd, monkeypatch):
    monkeypatch.setattr(selection, "MOST_COUNTED", 100)
    page = tree(get(client, typenames="readings", count=1))
    hits = tree(get(client, typenames="readings", resulttype="hits"))
    assert (page.get("numberMatched"), bool(page.get("next"))) == ("unknown", True)
    assert (hits.get("numberMatched"), hits.get("numberReturned"), len(hits)) == ("960", "0", 0)
    assert xsd.validate(page)
    assert xsd.validate(hits)
    assert len(ids(client.get(hits.get("next")))) == 960
    for beyond in ({"startindex": 10**30}, {"count": 0}):
        root = tree(get(client, typenames="stations", **beyond))
        assert (root.get("numberMatched"), len(root), root.get("next")) == ("6", 0, None)


@pytest.mark.parametrize("output", ["gml32", "json"])
def test_a_reply_is_streamed(client, monkeypatch, output):
    asked = {"typenames": "readings", "outputformat": output}
    sizes, pieces = [], get_feature._in_pieces

    def measured(parts):
        for piece in pieces(parts):
            sizes.append(len(piece))
            yield piece

    monkeypatch.setattr(get_feature, "_PIECE_CHARACTERS", 5000)
    monkeypatch.setattr(get_feature, "_in_pieces", measured)
    reply = get(client, **asked)
    assert "content-length" not in reply.headers
    assert max(sizes) < 6000 < 100_000 < sum(sizes) == len(reply.text)


def test_a_posted_query_has_every_clause(client, xsd):
    condition = fes(compare("vgi:stations/vgi:network", "OFFICIAL", attributes='matchCase="false"'))
    reply = post(
        client,
        '<wfs:Query typeNames="vgi:stations" srsName="EPSG:4326"><!-- a note -->'
        "<wfs:PropertyName>vgi:name</wfs:PropertyName><wfs:PropertyName>geometry</wfs:PropertyName>"
        f'{condition}<SortBy xmlns="{NS["fes"]}"><SortProperty>'
        "<ValueReference>elevation</ValueReference><SortOrder>DESC</SortOrder>"
        "</SortProperty></SortBy></wfs:Query>",
        attributes='count="1" startIndex="1"',
    )
    xsd.assertValid(tree(reply))
    assert select(tree(reply), "wfs:member//text()") == ["-15.4363 28.1235", "Las Palmas"]
    assert texts(client.get(tree(reply).get("next")), "name") == ["Barcelona"]


@pytest.mark.parametrize(
    ("srs_name", "code", "is_east_first"),
    [
        ("urn:ogc:def:crs:EPSG::4326", 4326, False),
        ("urn:ogc:def:crs:EPSG:6.9:4326", 4326, False),
        ("urn:x-ogc:def:crs:EPSG:4326", 4326, False),
        ("http://www.opengis.net/def/crs/EPSG/0/4326", 4326, False),
        ("urn:ogc:def:crs:EPSG::4258", 4258, False),
        ("EPSG:4326", 4326, True),
        ("epsg:4258", 4258, True),
        ("http://www.opengis.net/gml/srs/epsg.xml#4326", 4326, True),
        ("urn:ogc:def:crs:OGC:1.3:CRS84", 4326, True),
        ("http://www.opengis.net/def/crs/OGC/1.3/CRS84", 4326, True),
        ("CRS:84", 4326, True),
        ("EPSG:3857", 3857, True),
        ("urn:ogc:def:crs:EPSG::25830", 25830, True),
    ],
)
def test_each_spelling_of_a_crs_has_its_axis_order(client, srs_name, code, is_east_first):
    east_north = pyproj.Transformer.from_crs(4326, code, always_xy=True).transform(*MADRID)
    x, y = east_north if is_east_first else east_north[::-1]
    envelope = (
        f'<BBOX><gml:Envelope srsName="{srs_name}"><gml:lowerCorner>{x - 0.1} {y - 0.1}'
        f"</gml:lowerCorner><gml:upperCorner>{x + 0.1} {y + 0.1}</gml:upperCorner>"
        "</gml:Envelope></BBOX>"
    )
    box = f"{x - 0.1},{y - 0.1},{x + 0.1},{y + 0.1},{srs_name}"
    for where in ({"bbox": box}, {"filter": fes(envelope)}):
        root = tree(get(client, typenames="stations", srsname=srs_name, **where))
        (point,) = select(root, "//gml:Point")
        assert point.get("srsName") == srs_name
        assert list(map(float, point[0].text.split())) == pytest.approx([x, y])
    page = get(client, typenames="stations", srsname=srs_name, bbox=box, outputformat="json").json()
    assert page["features"][0]["geometry"]["coordinates"] == pytest.approx(east_north)
    assert ("crs" in page) == (code in (3857, 25830))


def test_a_box_with_no_crs_has_latitude_first(client):
    assert codes(client, bbox="40,-4,41,-3") == "007"
    assert codes(client, bbox="-4,40,-3,41") == ""
    for box in ("40,-4,41,-3", "430000,4470000,450000,4480000"):
        assert codes(client, bbox=box, srsname="EPSG:25830") == "007"


def test_features_by_their_ids(client):
    wanted = "stations.amateur.a_x002F_b_1,stations.official.008,stations.none"
    assert texts(get(client, resourceid=wanted), "code") == ["a/b_1", "008"]
    by_id = '<ResourceId rid="stations.official.008"/><ResourceId rid="stations.amateur.b"/>'
    assert codes(client, filter=fes(by_id)) == "b 008"
    assert codes(client, filter=fes(f"<Not><Or>{by_id}</Or></Not>")) == "a/b_1 silent 007 009"
    assert codes(client, resourceid="fences.1") == ""
    some = ids(get(client, typenames="estimates", count=150))
    assert ids(get(client, resourceid=",".join(some))) == some
    stored = f'<wfs:StoredQuery id="{BY_ID}"><wfs:Parameter name="ID">{some[3]}</wfs:Parameter>'
    assert select(tree(post(client, f"{stored}</wfs:StoredQuery>")), "@gml:id") == [some[3]]
    for absent in ("stations.none", "roads.1", "pairs.amateur.b_1_2", "stations._x0000_", "x"):
        assert refusal(get(client, storedquery_id=BY_ID, id=absent), 404)[0] == "NotFound"


@given(st.text() | st.text("_x0A/"))
def test_any_id_becomes_an_xml_name_and_comes_back(feature_id):
    name = names.gml_id(COLLECTIONS["stations"], feature_id)
    assert names.split_id(etree.QName(name).localname) == ("stations", feature_id)


def period(first, last):
    ends = (
        f"<gml:{tag}>{time}</gml:{tag}>"
        if time
        else f'<gml:{tag} indeterminatePosition="unknown"/>'
        for tag, time in (("beginPosition", first), ("endPosition", last))
    )
    return f"<gml:TimePeriod>{''.join(ends)}</gml:TimePeriod>"


@pytest.mark.parametrize(
    ("operator", "time", "count"),
    [
        ("During", period("0001-01-01T00:00:00Z", "9999-01-01T00:00:00Z"), 960),
        ("During", period("1990-01-01T00:00:00Z", "1991-01-01T00:00:00Z"), 0),
        ("During", period("2021-07-01T23:00:00Z", None), 15),
        ("AnyInteracts", period(None, "2021-06-30T00:15:00Z"), 10),
        ("TEquals", "<Literal>2021-06-30T14:00:00+02:00</Literal>", 5),
        (
            "Before",
            "<gml:TimeInstant><gml:timePosition>2021-07-01</gml:timePosition></gml:TimeInstant>",
            480,
        ),
    ],
)
def test_times(client, operator, time, count):
    condition = f"<{operator}><ValueReference>start</ValueReference>{time}</{operator}>"
    assert len(ids(get(client, typenames="readings", filter=fes(condition)))) == count


def test_every_advertised_operator_is_read(client):
    root = tree(get(client, "GetCapabilities"))
    point = (
        "<ValueReference>geometry</ValueReference><gml:Point><gml:pos>40 -3</gml:pos></gml:Point>"
    )
    operands = {
        "SpatialOperator": point,
        "TemporalOperator": f"<ValueReference>end</ValueReference>{period('2021-07-01', None)}",
    }
    for kind, content in operands.items():
        advertised = select(root, f"//fes:{kind}/@name")
        assert len(advertised) > 10
        for name in advertised:
            distance = '<Distance uom="m">5</Distance>' * (name in fes_reader.DISTANCES)
            condition = fes(f"<{name}>{content}{distance}</{name}>")
            assert len(ids(get(client, typenames="pairs", count=1, filter=condition))) <= 1


@pytest.mark.parametrize(
    ("parameters", "code", "locator"),
    [
        ({"REQUEST": ""}, "MissingParameterValue", "request"),
        ({"REQUEST": "LockFeature"}, "OperationNotSupported", "LockFeature"),
        ({"SERVICE": "WMS"}, "InvalidParameterValue", "service"),
        ({"VERSION": "2.1.0"}, "InvalidParameterValue", "version"),
        ({"typenames": ""}, "MissingParameterValue", "typeNames"),
        ({"typenames": "roads"}, "InvalidParameterValue", "typeNames"),
        ({"typenames": "pairs,stations"}, "OptionNotSupported", "typeNames"),
        ({"typenames": "(pairs)(stations)"}, "OptionNotSupported", "typeNames"),
        ({"TYPENAME": "fences"}, "InvalidParameterValue", "typenames"),
        ({"count": "-1"}, "InvalidParameterValue", "count"),
        ({"startindex": "1.5"}, "InvalidParameterValue", "startIndex"),
        ({"resulttype": "all"}, "InvalidParameterValue", "resultType"),
        ({"outputformat": "kml"}, "InvalidParameterValue", "outputFormat"),
        ({"srsname": "EPSG:9999"}, "InvalidParameterValue", "srsName"),
        ({"propertyname": "colour"}, "InvalidParameterValue", "propertyName"),
        ({"sortby": "colour"}, "InvalidParameterValue", "sortBy"),
        ({"sortby": "error UP"}, "InvalidParameterValue", "sortBy"),
        ({"bbox": "1,2,3"}, "InvalidParameterValue", "bbox"),
        ({"bbox": "nan,0,1,1"}, "InvalidParameterValue", "bbox"),
        ({"bbox": "100,0,110,1"}, "InvalidParameterValue", "bbox"),
        ({"bbox": "0,0,1,1,EPSG:9999"}, "InvalidParameterValue", "bbox"),
        ({"cql_filter": "colour>1"}, "InvalidParameterValue", "cql_filter"),
        ({"exp_filter": "error>1"}, "OptionNotSupported", "exp_filter"),
        ({"station": "amateur.b"}, "OptionNotSupported", "station"),
        ({"filter": "error>1", "filter_language": "cql"}, "OptionNotSupported", "filter_language"),
        ({"storedquery_id": "other"}, "InvalidParameterValue", "storedQuery_id"),
        ({"storedquery_id": BY_ID}, "MissingParameterValue", "id"),
        ({"storedquery_id": BY_ID, "id": "x", "bbox": "0,0,1,1"}, "OptionNotSupported", "bbox"),
    ],
)
def test_a_bad_parameter_gets_an_exception_report(client, xsd, parameters, code, locator):
    reply = get(client, **{"typenames": "pairs"} | parameters)
    assert refusal(reply)[:2] == (code, locator)
    xsd.assertValid(tree(reply, 400))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "one operator"),
        ("error &gt; 1", "one operator"),
        (compare("hour", 1) * 2, "one operator"),
        ("<And/>", "'and'"),
        (f"<Not>{compare('hour', 1) * 2}</Not>", "'not'"),
        ("<Sounds/>", "Sounds is not supported"),
        (compare("colour", "red"), "no field 'colour'"),
        (compare("error", "abc"), "needs a number"),
        (compare("station", "a*", "Like"), "wildCard"),
        (compare("station", "a!", "Like", 'wildCard="*" singleChar="." escapeChar="!"'), "escape"),
        ("<PropertyIsNull/>", "needs 1"),
        ('<PropertyIsNull><Function name="abs"/></PropertyIsNull>', "Function is not supported"),
        ("<BBOX><gml:Envelope/></BBOX>", "no positions"),
        ("<Within><gml:Curve/></Within>", "none of Envelope"),
        ('<Within><gml:Point srsName="EPSG:1"><gml:pos>1 1</gml:pos></gml:Point></Within>', "CRS"),
        ("<DWithin><Literal/><Literal/><Distance uom='deg'>1</Distance></DWithin>", "m or km"),
        ("<ResourceId/>", "rid"),
        ("<open>", "cannot be read as XML"),
    ],
)
def test_an_unsupported_filter_is_an_error(client, content, cause):
    _, locator, text = refusal(get(client, typenames="pairs", filter=fes(content)))
    assert (locator, cause in text) == ("filter", True), text


@pytest.mark.parametrize(
    ("content", "code"),
    [
        ('<wfs:Query typeNames="pairs"/>' * 2, "OptionNotSupported"),
        ('<wfs:Query typeNames="pairs stations"/>', "OptionNotSupported"),
        (
            f'<wfs:Query typeNames="pairs">{compare("hour", 1)}</wfs:Query>',
            "OperationParsingFailed",
        ),
        ("<wfs:Query>", "OperationParsingFailed"),
        ("", "MissingParameterValue"),
    ],
)
def test_a_bad_posted_request(client, content, code):
    assert refusal(post(client, content))[0] == code


@pytest.mark.parametrize(
    "declaration",
    [
        '[<!ENTITY e "Madrid">]',
        '[<!ENTITY e SYSTEM "{file}">]',
        '[<!ENTITY % outer SYSTEM "{file}"> %outer;]',
        'SYSTEM "{file}"',
        '[<!ENTITY a0 "ha">'
        + "".join(f'<!ENTITY a{n + 1} "{f"&a{n};" * 10}">' for n in range(9))
        + '<!ENTITY e "&a9;">]',
    ],
    ids=["internal", "external", "parameter", "dtd", "laughs"],
)
def test_entities_are_refused_unread(client, declaration):
    file = write("private.txt", '<!ENTITY e "hidden-words">').resolve()
    doctype = f"<!DOCTYPE x {declaration.format(file=file.as_uri())}>"
    condition = fes(compare("name", "&e;"))
    body = f'{doctype}<GetFeature><Query typeNames="stations">{condition}</Query></GetFeature>'
    for reply in (
        get(client, typenames="stations", filter=doctype + condition),
        client.post("/wfs", content=body),
        client.post("/wfs", content=body.encode("utf-16")),
    ):
        assert "cannot be read as XML" in refusal(reply)[2]
        assert "hidden-words" not in reply.text


def test_a_body_of_endless_markup_is_refused_unparsed(client):
    assert "limits.filter_bytes" in refusal(client.post("/wfs", content=b"<a>" * 2**20))[2]


VALUES = st.text(max_size=6) | st.sampled_from(
    [
        *COLLECTIONS, "GetFeature", "DescribeFeatureType", BY_ID, "hits", "json", "\x01",
        "0", "3", "9" * 50, "(", "()", ",", "*", "geometry", "simulated D", "month,hour ASC",
        "EPSG:25830", "EPSG:3857", "1e308,-1e308,1e308,1e308,EPSG:3857", "0,0,0,0", "36,-9,44,4",
        "stations.official.007", "fences.1", "pairs.amateur.b_9999999999_-1", "stations._xD800_",
        "estimates.amateur.b_1_2_9999999999", fes(compare("network", "official")),
    ]
)  # fmt: skip
KEYS = st.sampled_from(
    [
        "REQUEST", "typenames", "count", "startindex", "resulttype", "outputformat", "srsname",
        "propertyname", "sortby", "bbox", "filter", "resourceid", "storedquery_id", "id",
    ]
)  # fmt: skip


@settings(max_examples=200)
@given(st.sampled_from(list(COLLECTIONS)), st.dictionaries(KEYS, VALUES, max_size=3))
def test_no_query_gives_a_500(client, name, parameters):
    reply = get(client, **{"typenames": name, "count": 2} | parameters)
    assert reply.status_code in (200, 400, 404)
    assert (
        reply.json()
        if "json" in reply.headers["content-type"]
        else tree(reply, reply.status_code).tag
    )


def test_outside_text_stays_text(client):
    literal = f"<![CDATA[{ODD_NAME}]]>"
    reply = get(client, typenames="stations", filter=fes(compare("name", literal)))
    assert texts(reply, "name") == [ODD_NAME]
    assert b"<script>" not in reply.content
    assert "<b>" in refusal(get(client, typenames="<b>\x01"))[2]


def test_odd_values_and_empty_collections_still_make_valid_replies(xsd):
    STATIONS.to_csv("stations.csv", index=False)
    cli("import", "stations", "stations.csv")
    with open_store("vgi-solar.gpkg", "write") as store:
        with store.writing() as connection:
            odd = {"name": "a\x01]]>\r&amp;", "elevation": float("inf")}
            connection.execute(schema.stations.update().values(odd))
            connection.execute(schema.state.update().values(simulated=True))
        client = TestClient(create_app(store, Settings()))
        reply, capabilities = (
            get(client, typenames="stations"),
            tree(get(client, "GetCapabilities")),
        )
        empty = tree(get(client, typenames="coverage"))
        page = get(client, typenames="stations", outputformat="json")
        from_ogc = client.get("/ogc/collections/stations/items")
    for root in (tree(reply), capabilities, empty):
        xsd.assertValid(root)
    assert set(texts(reply, "name")) == {"a\N{REPLACEMENT CHARACTER}]]>\r&amp;"}
    assert (texts(reply, "elevation"), empty.get("numberMatched")) == ([], "0")
    assert all('"elevation":null' in one.text and "Inf" not in one.text for one in (page, from_ogc))

    assert set(texts(reply, "simulated")) == {"true"}
    abstracts = select(capabilities, "//ows:Abstract/text() | //wfs:Abstract/text()")
    assert len(abstracts) == len(COLLECTIONS) + 1
    assert all(text.startswith(SIMULATED_LABEL) for text in abstracts)


def test_sources_are_credited_and_withheld_values_withheld():
    series = write("x.csv", "time,ghi\n2021-06-01T12:00Z,500\n2021-06-01T12:15Z,510\n")
    cli("import", "stations", write("s.csv", "code,network,lat,lon\n1,meteoclimatic,40.4,-3.7\n"))
    cli("import", "ground", series)
    with open_store("vgi-solar.gpkg", "read") as store:
        first = ids(get(TestClient(create_app(store, Settings())), typenames="readings"))[0]
        client = TestClient(create_app(store, Settings(server=Server(withhold=["meteoclimatic"]))))
        for asked in ({"typenames": "readings"}, {"resourceid": first}):
            assert ids(get(client, **asked)) == []
            assert tree(get(client, resulttype="hits", **asked)).get("numberMatched") == "0"
        assert refusal(get(client, storedquery_id=BY_ID, id=first), 404)[0] == "NotFound"
        assert codes(client) == "1"
        (credit,) = select(tree(get(client, "GetCapabilities")), "//ows:AccessConstraints/text()")
    assert "Meteoclimatic" in credit
    assert "values withheld" in credit

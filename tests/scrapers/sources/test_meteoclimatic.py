from pathlib import Path

import pytest

from tests.scrapers import replies
from tests.scrapers.cases import NOW
from tests.scrapers.driving import configure, harvest, sql, stored
from tests.scrapers.replies import BARCELONA, MADRID, POSITIONS, SEVILLE, profile
from tests.scrapers.servers import Answer
from tests.support import cli, exported, write
from vgi_scrapers.sources import meteoclimatic
from vgi_scrapers.sources.meteoclimatic.pages import parse_feed, parse_profile
from vgi_solar.clock import DAY

PLACES = {
    MADRID: "40º 25' N 03º 41' W",
    BARCELONA: "41° 23' 14\" N 02° 10' 07\" E - 12 m",
    SEVILLE: "37º 26' N 06º 02' W",
}


@pytest.fixture
def site(web, calendar):
    """Madrid and Barcelona have a sensor; Seville has none."""

    def page(asked):
        code = asked.path.rpartition("/")[2]
        return profile(code, calendar.now, web.radiation.get(code), PLACES[code])

    web.radiation = {MADRID: "500 W/m2", BARCELONA: "600 W/m2"}
    web.routes |= {
        "/feed/rss/ES": replies.feed(POSITIONS),
        "/mapinfo/ES": replies.area_table(POSITIONS),
        "/perfil/*": page,
    }
    configure({"meteoclimatic": {"base_url": web.url, "areas": ["ES"]}})
    return web


def visited(site, expect=0):
    site.asked.clear()
    harvest(expect)
    return {path.rpartition("/")[2] for path in site.paths("/perfil/")}


def stations():
    return exported("stations").set_index("code")


def test_only_sensors_are_polled_and_the_rest_are_probed_now_and_then(site, calendar):
    assert visited(site) == set(POSITIONS)
    assert stations()["has_radiation"].to_dict() == {MADRID: True, BARCELONA: True, SEVILLE: False}
    calendar.now += 600
    assert visited(site) == {MADRID, BARCELONA}
    assert stored() == [500, 500, 600, 600]

    site.radiation[SEVILLE] = "700"
    calendar.now += 15 * DAY
    assert visited(site) == visited(site) == set(POSITIONS)
    assert stations()["has_radiation"].all()


def test_a_sensor_is_given_up_only_after_a_week_without_it(site, calendar):
    harvest()
    del site.radiation[MADRID]
    for days, is_polled in ((1, True), (7, True), (0, False)):
        calendar.now += days * DAY
        assert (MADRID in visited(site)) == is_polled
    assert not stations().loc[MADRID, "has_radiation"]


def test_the_finer_position_and_the_status_mark_are_kept(site):
    harvest()
    harvest()
    assert stations().loc[MADRID, ["lat", "name", "status_mark"]].tolist() == [
        40.42,
        "Estación (centro) 09A",
        "qv",
    ]
    assert stations().loc[BARCELONA, ["lat", "elevation"]].tolist() == pytest.approx(
        [41.387222, 12]
    )
    assert stations().loc[MADRID, "cell"] == "C"


def test_the_operators_corrections_outlast_the_next_run(site):
    harvest()
    cli(
        "import",
        "stations",
        write("fix.csv", f"code,network,name,lat,lon\n{MADRID},meteoclimatic,Retiro,40.41,-3.68\n"),
    )
    harvest()
    assert stations().loc[MADRID, ["name", "lat"]].tolist() == ["Retiro", 40.41]


def test_stations_with_no_sensor_cover_nothing(site):
    harvest()
    assert "no radiation sensor" in cli("validate").err
    assert set(exported("coverage")["n_stations"]) == {2}


def test_probes_wait_when_the_time_is_up_but_polls_do_not(site, monkeypatch):
    site.routes["/feed/rss/ES"] = replies.feed({MADRID: POSITIONS[MADRID]})
    harvest()
    site.routes["/feed/rss/ES"] = replies.feed(POSITIONS)
    monkeypatch.setattr(meteoclimatic, "_PROBING_SHARE", 0)
    monkeypatch.setattr(meteoclimatic, "_SHORTEST_PROBING_S", 0)
    assert visited(site) == {MADRID}
    monkeypatch.setattr(meteoclimatic, "_PROBING_SHARE", 1)
    assert visited(site) == set(POSITIONS)


def test_robots_send_discovery_to_the_area_table_unless_there_is_permission(site):
    site.routes["/robots.txt"] = "User-agent: *\nDisallow: /feed/"
    harvest()
    assert site.paths("/feed/") == []
    assert stations().loc[MADRID, ["name", "status_mark", "lat"]].tolist() == [
        "Villa 09A",
        "ok",
        pytest.approx(40.416667),
    ]

    configure({"meteoclimatic": {"base_url": site.url, "areas": ["ES"], "feed_permission": True}})
    harvest()
    assert stations().loc[MADRID, "lat"] == 40.42


@pytest.mark.parametrize(
    "rules",
    ["User-agent: vgi-solar\nDisallow: /", "User-agent: *\nDisallow: /*/ES", Answer(status=500)],
)
def test_nothing_is_read_against_the_rules_or_without_them(site, rules):
    site.routes["/robots.txt"] = rules
    assert "robots.txt" in harvest(expect=1)
    assert set(site.paths()) == {"/robots.txt"}


def test_an_unchanged_feed_is_not_sent_again(site):
    feed = site.routes["/feed/rss/ES"]
    site.routes["/feed/rss/ES"] = lambda asked: (
        Answer(status=304)
        if asked.headers.get("if-none-match") == '"1"'
        else Answer(feed, headers={"ETag": '"1"'})
    )
    harvest()
    assert visited(site) == {MADRID, BARCELONA}
    assert site.asked[1].headers["if-none-match"] == '"1"'
    assert site.asked[1].headers["accept"] == "*/*"


def test_a_station_that_comes_and_goes_leaves_a_gap(site, calendar):
    harvest()
    site.routes |= {"/feed/rss/ES": replies.feed({}), f"/perfil/{MADRID}": Answer(status=404)}
    calendar.now += 600
    assert "no page at present" in harvest()
    del site.routes[f"/perfil/{MADRID}"]
    calendar.now += 600
    harvest()
    assert stored() == [500, 500, 600, 600, 600]


def test_one_broken_page_leaves_the_others_and_is_not_taken_for_no_sensor(site):
    site.routes[f"/perfil/{BARCELONA}"] = profile(BARCELONA, NOW, "600").replace(
        b"dadesactuals", b"now"
    )
    assert "partial" in harvest(expect=1)
    assert stored() == [500]
    assert sql(f"SELECT has_radiation FROM station_registry WHERE code = '{BARCELONA}'") == [
        (None,)
    ]
    del site.routes[f"/perfil/{BARCELONA}"]
    harvest()
    assert stored() == [500, 600]


def test_a_ban_is_not_hammered(site):
    site.routes |= {
        "/feed/rss/ES": replies.feed({f"ESMAD28000000280{n:02}A": "40.4 -3.7" for n in range(30)})
    }
    site.routes["/perfil/*"] = Answer(status=403)
    assert "access refused" in harvest(expect=1)
    assert len(site.paths("/perfil/")) == 5


def test_a_stale_stamp_keeps_its_time_and_a_future_one_is_left_out(site):
    site.routes[f"/perfil/{MADRID}"] = profile(MADRID, NOW - DAY, "500")
    site.routes[f"/perfil/{BARCELONA}"] = profile(BARCELONA, NOW + 7200, "600")
    log = harvest()
    assert "old reading" in log
    assert "in the future" in log
    assert sql("SELECT start, ghi FROM readings") == [(NOW - DAY, 500)]


@pytest.mark.parametrize(
    ("cell", "ghi"),
    [
        ("0 W/m2", 0),
        ("812.5&nbsp;W/m&sup2;", 812.5),
        ("1.012 W/m2", 1012),
        ("1,012.5", 1012.5),
        ("1012W/m<sup>2</sup>", 1012),
        ("-99 W/m2", None),
        ("--", None),
        ("", None),
    ],
)
def test_radiation_cells(cell, ghi):
    assert parse_profile(profile(MADRID, NOW, cell), MADRID).reading == (
        MADRID,
        NOW,
        NOW,
        ghi,
        None,
        None,
    )


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (b"titolet", b"label"),
        (b"dadesactuals", b"now"),
        (b"Radiaci\xf3n solar", b"Sol"),
        (b"W/m2", b"lux"),
        (b" UTC", b" CET"),
        (b'<td class="titolet">Viento</td>', b""),
        (MADRID.encode(), SEVILLE.encode()),
    ],
)
def test_a_changed_layout_is_never_no_sensor_or_zero(old, new):
    with pytest.raises(ValueError, match="it"):
        parse_profile(profile(MADRID, NOW, "500 W/m2").replace(old, new), MADRID)


def test_a_page_with_no_values_says_nothing_about_the_sensor():
    assert parse_profile(f"<h1>Villa ({MADRID})</h1>".encode(), MADRID).has_radiation is None


def test_entities_are_refused():
    hostile = replies.feed({MADRID: "&a;"}).replace(
        "<rss", '<!DOCTYPE rss [<!ENTITY a "40 -3">]><rss'
    )
    with pytest.raises(ValueError, match="document type"):
        parse_feed(hostile.encode())


def test_a_refused_robots_file_leaves_the_known_rules(site):
    site.routes["/robots.txt"] = "User-agent: *\nDisallow: /feed/"
    harvest()
    site.routes["/robots.txt"] = Answer(status=403)
    harvest()
    assert site.paths("/feed/") == []


@pytest.mark.parametrize("was_known", [True, False])
@pytest.mark.parametrize("status", [404, 200])
def test_a_site_of_missing_or_blank_pages_fails_for_as_long_as_it_lasts(
    site, calendar, status, was_known
):
    if was_known:
        harvest()
    sound = site.routes["/perfil/*"]
    site.routes["/perfil/*"] = lambda asked: (
        Answer(status=304)
        if "if-none-match" in asked.headers
        else Answer(f"<h1>{asked.path}</h1><script>load()</script>", status, {"ETag": '"1"'})
    )
    for days in (0, 0, 0, 8, 1):
        calendar.now += days * DAY
        log = harvest(expect=1)
        assert "meteoclimatic: failed" in log
        assert "missing, blank" in log
    assert "load()" in next(Path("vgi-solar-replies/meteoclimatic").iterdir()).read_text()
    site.routes["/perfil/*"] = sound
    calendar.now += DAY
    harvest()


def test_a_station_that_is_gone_for_a_week_is_no_longer_polled(site, calendar):
    harvest()
    site.routes[f"/perfil/{MADRID}"] = Answer(status=404)
    for days, is_visited in ((1, True), (7, True), (0, False)):
        calendar.now += days * DAY
        assert (MADRID in visited(site)) == is_visited


def test_failing_sensors_starve_neither_the_other_polls_nor_the_probes(site, calendar):
    bad = [f"ESAAA28000000280{n:02}A" for n in range(6)]
    listed = dict.fromkeys(bad, "40.4 -3.7") | {MADRID: POSITIONS[MADRID]}
    site.routes["/feed/rss/ES"] = replies.feed(listed)
    site.routes |= {f"/perfil/{code}": profile(code, NOW, "1") for code in bad}
    harvest()
    site.routes |= {f"/perfil/{code}": Answer(status=500) for code in bad}
    harvest(expect=1)
    site.routes["/feed/rss/ES"] = replies.feed(listed | POSITIONS)
    assert visited(site, expect=1) >= set(POSITIONS)


@pytest.mark.parametrize("wrong", ["40.42 3.68", "-3.68 40.42"])
def test_the_pages_position_stands_in_for_a_doubtful_one_of_the_feed(site, wrong):
    for in_feed, lon in ((wrong, -3.683333), (wrong, -3.683333), ("40.42 -3.68", -3.68)):
        site.routes["/feed/rss/ES"] = replies.feed(POSITIONS | {MADRID: in_feed})
        harvest()
        assert stations().loc[MADRID, "lon"] == pytest.approx(lon)
        assert stations()["position_issue"].isna().all()


def test_a_finer_but_doubtful_page_does_not_displace_the_feed(site):
    site.routes[f"/perfil/{MADRID}"] = profile(MADRID, NOW, "5", "40º 25' 12\" N 03º 40' 48\" E")
    harvest()
    assert stations().loc[MADRID, "lon"] == -3.68


def test_a_changed_mark_leaves_the_operators_corrections(site):
    harvest()
    fix = f"code,network,name,lat,lon\n{BARCELONA},meteoclimatic,Raval,41.38391,2.16775\n"
    cli("import", "stations", write("fix.csv", fix))
    site.routes["/feed/rss/ES"] = replies.feed(POSITIONS).replace("sem_qv", "sem_qr")
    harvest()
    shown = stations().loc[BARCELONA, ["name", "lat", "status_mark"]]
    assert shown.tolist() == ["Raval", 41.38391, "qr"]


def changed(radiation, *edits):
    page = profile(MADRID, NOW, radiation).decode("iso-8859-15")
    for old, new in edits:
        assert old in page
        page = page.replace(old, new)
    return parse_profile(page.encode(), MADRID)


@pytest.mark.parametrize("unit", ["Wm-2", "W m<sup>-2</sup>", "W·m&#8315;²", ""])
def test_other_spellings_of_the_label_and_unit_are_read(unit):
    assert changed(f"500 {unit}", ("Radiación solar", "Rad. solar")).reading.ghi == 500


@pytest.mark.parametrize(
    ("label", "cell"), [("Irradiancia", "500"), ("Energía", "500 Wm-2"), ("Luz", "0.5 kW/m2")]
)
def test_an_unknown_label_for_radiation_is_not_no_sensor(label, cell):
    with pytest.raises(ValueError, match="labels"):
        changed(cell, ("Radiación solar", label))


@pytest.mark.parametrize(("radiation", "has_radiation"), [(None, False), ("500 W/m2", True)])
@pytest.mark.parametrize(
    "edit",
    [
        ("</table>", "</table><p>Con protector de radiación. Pronto, sensor de 0 a 1800 W/m2</p>"),
        ("</table>", "<tr><td>Davis con protector de radiación solar</td></tr></table>"),
        ("</table>", '<tr><td class="titolet">Máximas de hoy</td></tr></table>'),
        ("<table>", '<table><tr><td class="titolet">Ahora</td></tr>'),
        ("Viento", "Radiación UV"),
    ],
)
def test_other_words_and_labels_on_the_page_change_nothing(edit, radiation, has_radiation):
    parsed = changed(radiation, edit)
    assert parsed.has_radiation is has_radiation
    assert not has_radiation or parsed.reading.ghi == 500

import gzip

import pytest

from tests.scrapers import replies
from tests.scrapers.cases import KEY, NOW
from tests.scrapers.driving import configure, harvest, mocked, sql, stored
from tests.scrapers.replies import archive
from tests.scrapers.servers import Answer, ftp_server, in_turn, web_server
from tests.support import cli, exported, write
from vgi_solar.clock import DAY

RADIATION = "/red/especial/radiacion"


@pytest.mark.parametrize("has_mlsd", [True, False])
def test_ftp_fetches_only_files_that_are_new_or_have_grown(tmp_path, has_mlsd):
    root = tmp_path / "ftp"
    archive(root, NOW - DAY, {"0076": 60})
    archive(root, NOW - 600, {"0076": 300})
    with ftp_server(root, has_mlsd) as ftp:
        configure({"aemet-ftp": {"base_url": ftp.url}})
        harvest()
        ftp.sent.clear()
        grown = archive(root, NOW - 600, {"0076": 300, "8221": 330})
        new = archive(root, NOW, {"0076": 360})
        harvest()
        assert ftp.sent == [grown.name, new.name]
    assert stored() == pytest.approx([100, 500, 600, 550])
    assert "connection" in harvest(expect=1)


def test_a_truncated_file_leaves_the_others_and_is_fetched_again(tmp_path):
    cut = archive(tmp_path / "copy", NOW - 600, {"0076": 300})
    archive(tmp_path / "copy", NOW, {"0076": 360})
    whole = cut.read_bytes()
    cut.write_bytes(whole[:-10])
    configure({"aemet-ftp": {"base_url": "copy"}})
    assert "truncated" in harvest(expect=1)
    assert stored() == pytest.approx([600])
    cut.write_bytes(whole)
    harvest()
    assert stored() == pytest.approx([500, 600])


def test_an_oversized_file_on_ftp_is_refused(tmp_path):
    archive(tmp_path / "ftp", NOW - 600, {}).write_bytes(b"x" * 500_000)
    archive(tmp_path / "ftp", NOW, {"0076": 360})
    with ftp_server(tmp_path / "ftp") as ftp:
        configure(
            {"aemet-ftp": {"base_url": f"{ftp.url}/datos_observacion"}},
            "[limits]\nreply_bytes = 1000",
        )
        assert "limits.reply_bytes" in harvest(expect=1)
    assert stored() == pytest.approx([600])


def test_import_ground_reads_the_files_and_registers_their_stations(tmp_path):
    path = archive(
        tmp_path,
        NOW,
        {"0076": 300, "1": "///.///", "2": "!!!.!", "3": None, "4": "9,QRAGLOB=1,X=1", "5": "abc"},
    )
    path.write_bytes(gzip.decompress(path.read_bytes()).replace(b"X=1,QRAGLOB", b"X=1,QX"))
    log = cli("import", "ground", path).err
    assert "line 6: its RAGLOB is not a number" in log
    assert "quality flag" in log
    (row,) = exported("readings").itertuples()
    assert (row.station, row.start, row.ghi) == ("aemet.0076", "2021-06-15T11:50:00Z", 500)
    assert exported("stations").loc[0, ["name", "elevation"]].tolist() == [
        "A CORUÑA, AEROPUERTO",
        58,
    ]
    assert "0 new, 0 changed, 1 already" in cli("import", "ground", path).err


def test_the_key_goes_in_a_header_and_only_to_the_first_step(web):
    mocked("aemet", web)
    harvest()
    assert {
        (a.path.startswith("/sh/"), a.headers.get("api_key"), a.raw_query) for a in web.asked
    } == {
        (False, KEY, ""),
        (True, None, ""),
    }
    assert exported("readings").loc[0, "dhi"] == 100


@pytest.mark.parametrize(
    ("answer", "message", "tries"),
    [
        ({"estado": 404, "descripcion": "No hay datos"}, "estado 404: No hay datos", 3),
        (b"", "empty reply", 3),
        ({"estado": 401, "descripcion": "API key invalido"}, "estado 401", 1),
        ({"estado": 429}, "throttled", 1),
    ],
)
def test_failures_that_come_with_status_200(web, answer, message, tries):
    mocked("aemet", web)
    web.routes[RADIATION] = answer
    assert message in harvest(expect=1)
    assert len(web.paths(RADIATION)) == tries


def test_both_steps_are_retried(web):
    mocked("aemet", web)
    for path in (RADIATION, "/sh/1"):
        web.routes[path] = in_turn(Answer("cut short", is_cut=True), web.routes[path])
    harvest()
    assert stored() == [500]


def test_a_link_to_another_host_is_not_followed(web):
    mocked("aemet", web)
    with web_server() as elsewhere:
        web.routes[RADIATION] = {"estado": 200, "datos": f"{elsewhere.url}/sh/1"}
        assert "not among this source's hosts" in harvest(expect=1)
        assert elsewhere.asked == []


def test_an_unusable_inventory_leaves_the_previous_one(web, calendar):
    mocked("aemet", web)
    web.routes["/sh/2"] = replies.inventory("0076", "6156X")
    harvest()
    calendar.now += DAY
    web.routes |= {
        "/sh/2": {"descripcion": "947 estaciones"},
        "/sh/1": replies.radiation("15-06-21", {"6156": 216}),
    }
    assert "the station list" in harvest(expect=1)
    assert exported("readings")["station"].tolist() == ["aemet.0076", "aemet.6156X"]


def test_readings_of_an_unlisted_station_wait_for_its_position(web, calendar):
    mocked("aemet", web)
    web.routes["/sh/1"] = replies.radiation("14-06-21", {"0076": 180, "4478G": 216})
    assert "lacks 4478G" in harvest()
    calendar.now += DAY
    web.routes["/sh/1"] = replies.radiation("15-06-21", {"0076": 180})
    cli("import", "stations", write("s.csv", "code,network,lat,lon\n4478G,aemet,38.88,-6.97\n"))
    harvest()
    assert stored() == pytest.approx([500, 500, 600])


def test_a_corrected_longitude_does_not_store_a_day_twice(web, calendar):
    mocked("aemet", web)
    harvest()
    cli("import", "stations", write("s.csv", "code,network,lat,lon\n0076,aemet,40.4119,-3.6990\n"))
    harvest()
    assert stored() == [500]
    calendar.now += DAY
    web.routes["/sh/1"] = replies.radiation("15-06-21", {"0076": 180})
    harvest()
    # The equation of time adds 13 s, and the correction 5 s.
    assert exported("readings")["start"].tolist() == [
        "2021-06-14T11:15:03Z",
        "2021-06-15T11:15:21Z",
    ]


@pytest.mark.parametrize("encoding", ["utf-16", "utf-16-be", "utf-32", "utf-8-sig"])
def test_a_ten_minute_file_is_recognised_in_any_encoding(tmp_path, encoding):
    text = gzip.decompress(replies.ten_minutes(NOW, {"0076": 300})).decode("latin-1")
    (tmp_path / "datos.csv").write_text(text, encoding)
    cli("import", "ground", tmp_path / "datos.csv")
    assert (stored(), exported("stations")["name"].item()) == ([500], "A CORUÑA, AEROPUERTO")


def test_many_truncated_files_are_no_outage(tmp_path):
    for n in range(1, 8):
        cut = archive(tmp_path / "copy", NOW - n * 600, {"0076": 300})
        cut.write_bytes(cut.read_bytes()[:-10])
    archive(tmp_path / "copy", NOW, {"0076": 360})
    configure({"aemet-ftp": {"base_url": "copy"}})
    assert "partial" in harvest(expect=1)
    assert stored() == pytest.approx([600])


def mirror(web, ends):
    """A web server's copy, with index pages and ETags. Returns the files' paths."""
    paths = [replies.written(end, "/%Y%m%d_diezminutales/%Y%m%d%H%M_datos.csv.gz") for end in ends]
    web.routes = {}
    for end, path in zip(ends, paths, strict=True):
        folder = path.rpartition("/")[0] + "/"
        for index, link in (("/", folder), (folder, path)):
            web.routes[index] = web.routes.get(index, "") + f'<a href="{link}">.</a>'
        web.routes[path] = lambda asked, end=end: (
            Answer(status=304)
            if "if-none-match" in asked.headers
            else Answer(replies.ten_minutes(end, {"0076": 300}), headers={"ETag": '"1"'})
        )
    configure({"aemet-ftp": {"base_url": web.url}})
    return paths


def test_one_days_failing_files_do_not_starve_the_other_days(web):
    paths = mirror(web, [NOW - DAY, *(NOW - n * 600 for n in range(6))])
    web.routes |= dict.fromkeys(paths[1:], Answer(status=500))
    harvest(expect=1)
    harvest(expect=1)
    assert stored() == pytest.approx([500])


def test_over_http_only_the_newest_days_files_are_asked_for_again(web, calendar):
    ends = [NOW - day * DAY - n * 600 for day in range(5) for n in range(4)]
    paths = mirror(web, ends)
    harvest()
    calendar.now += 2 * DAY
    web.asked.clear()
    harvest()
    files = [asked for asked in web.asked if asked.path in paths]
    assert {asked.path for asked in files} == set(paths[:12])
    assert all("if-none-match" in asked.headers for asked in files)
    assert sql("SELECT key FROM source_memory WHERE key LIKE '%.csv%'") == []

    mirror(web, ends[:4])
    harvest()
    assert len(sql("SELECT key FROM source_memory WHERE key LIKE '%diezminutales'")) == 1

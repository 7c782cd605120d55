import gzip

import pytest

from tests.scrapers import replies
from tests.scrapers.cases import KEY, NOW
from tests.scrapers.driving import configure, harvest, mocked, stored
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

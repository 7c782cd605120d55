"""The report in Spanish, and its pictures of the network, on Madrid's real stations."""

import ast
import re
import string
from pathlib import Path

import pytest

import vgi_api
from tests.api.pages.report.test_command import Report
from tests.support import exported
from vgi_api.pages.report import stored_text
from vgi_api.translation import spanish, written_in

ENGLISH = re.compile(r"\b(the|of|and|to|by|is|with|pairs?|stations?|Ground|Relative|It)\b")


def fields(template):
    return {name for _, name, *_ in string.Formatter().parse(template) if name}


def test_every_template_has_a_translation_with_the_same_fields():
    templates = {
        call.args[0].value
        for folder in ("pages", "charts")
        for path in (Path(vgi_api.__file__).parent / folder).rglob("*.py")
        for call in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(call, ast.Call) and getattr(call.func, "id", "") == "t"
        if isinstance(call.args[0], ast.Constant)
    }
    assert templates - set(spanish()) == set()
    assert [one for one in templates if fields(one) != fields(spanish()[one])] == []


def test_stored_reasons_keep_their_figures():
    with written_in("es"):
        said = stored_text.reason(
            "No fault shows against the satellite (cams); a gain error over 10 % would."
        )
    assert "frente al satélite (cams)" in said
    assert "10 %" in said


@pytest.fixture(scope="module")
def report(madrid_store, tmp_path_factory):
    path = tmp_path_factory.mktemp("report") / "informe.html"
    return Report("--db", madrid_store, "--language", "es", path=path)


def test_no_english_is_left_in_the_text_or_the_figures(report):
    drawn = [text for svg in report.drawings for text in re.findall(r"<text[^>]*>([^<]*)", svg)]
    texts = [*report.page.main.stripped_strings, *drawn, *(i["alt"] for i in report.page("img"))]
    assert [text for text in texts if ENGLISH.search(text)] == []
    assert report.page.html["lang"] == "es"
    assert re.search(r"nRMSE del \d+,\d %", report.text)


def test_it_shows_the_weeks_the_surface_and_what_filling_changed(report, madrid_store):
    assert any("Orusco de Tajuña" in svg and "Semana" in svg for svg in report.drawings)
    assert any("GHI media" in svg for svg in report.drawings)
    filled = exported("filled", "--db", madrid_store)
    change = 100 * (filled["ghi"].clip(0).sum() / filled["ghi_as_read"].clip(0).sum() - 1)
    (table,) = [f for f in report.page.select("figure.table") if "De dónde salen" in f.text]
    assert table("td")[-1].text == f"{change:+.1f}".replace(".", ",")

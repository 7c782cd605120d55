"""vgi-solar report, on stores in every state."""

import io
import re
import shutil
from pathlib import Path
from urllib.parse import unquote

import pandas as pd
import pytest
from bs4 import BeautifulSoup

from tests.browser import PHONE, chromium, watched_page
from tests.support import ODD_NAME, STATIONS, cli, exported, made_up_series, write
from vgi_api.charts import figures
from vgi_api.pages.report import series


class Report:
    def __init__(self, *options, path=Path("report.html")):
        self.path, self.said = path, cli("report", "-o", path, *options).err
        self.page = BeautifulSoup(path.read_bytes(), "lxml")
        self.text = self.page.body.get_text(" ").replace("\N{NO-BREAK SPACE}", " ")
        self.sections = [heading.get_text() for heading in self.page("h2")]
        self.drawings = [unquote(image["src"]) for image in self.page("img")]
        assert not re.search(r"\b(nan|inf|NaT)\b|<NA>", self.text)

    def table(self, caption):
        (found,) = [f for f in self.page.select("figure.table") if caption in f.figcaption.text]
        html = io.StringIO(str(found.table).replace("−", "-"))
        return pd.read_html(html, na_values="–", index_col=0)[0]


@pytest.fixture(scope="module")
def small(validated, tmp_path_factory):
    return Report("--db", validated, path=tmp_path_factory.mktemp("report") / "report.html")


@pytest.fixture
def undrawn(monkeypatch):
    """Figures are built but not rendered, which is most of a report's time."""
    monkeypatch.setattr(figures, "as_uri", lambda figure: "")


def test_it_opens_with_the_conclusion(small, validated):
    assert small.sections == [
        "Conclusion", "Stations", "Readings", "Errors and outliers", "Relative error",
        "Bands and cells", "Errors through the day", "Coverage", "Appendix",
    ]  # fmt: skip
    scores = exported("area_errors", "--db", validated).query("group_by == 'network'")
    nrmse = scores.query("month.isna() and hour.isna()").set_index(["sample", "network"])["nrmse"]
    first = small.page.main.p.get_text().replace("\N{NO-BREAK SPACE}", " ")
    assert first.startswith("amateur agrees with the satellite")
    for sample, row in nrmse.unstack().iterrows():
        assert f"{row['amateur']:.1f} % against {row['official']:.1f} % on {sample} pairs" in first
    assert "None of its stations measured within 25 km of an official one" in first
    assert "Took official as the official network" in small.said


def test_its_tables_and_figures_agree_with_the_exports(small, validated):
    pairs = exported("pairs", "--db", validated).query("network == 'official'")
    shares = small.table("fails each test").loc["official"]
    assert shares["Error, by month"] == round(100 * pairs["outlier_abs_month"].mean(), 1)
    assert shares["Any"] == round(100 * (~pairs["valid"]).mean(), 1)

    kept = pairs[~pairs["outlier_rel"] & ~pairs["outlier_rel_month"]]
    drawing = [svg for svg in small.drawings if "Filtered by relative error" in svg][-1]
    assert f"n = {len(kept)};" in drawing
    assert f"RMSE {(kept['error'] ** 2).mean() ** 0.5:.1f} W/m²" in drawing

    july = small.table("Fences of the error of official").loc["2021-07"]
    assert july["Q3"] == pytest.approx(
        pairs.query("month == '2021-07'")["error"].quantile(0.75), abs=0.051
    )
    assert small.table("Stations by cell")["official"].tolist() == [1, 1, 0, 1, 3]


def test_names_stay_text(small):
    assert ODD_NAME[:20] in small.text
    assert any("&lt;script&gt;" in svg for svg in small.drawings)
    assert not small.page.find("script")


def test_it_loads_nothing_and_fits_a_phone_and_paper(small):
    overflow = "document.documentElement.scrollWidth - document.documentElement.clientWidth"
    with chromium() as browser, watched_page(browser, [small.path.as_uri()], **PHONE) as page:
        page.goto(small.path.as_uri())
        assert page.evaluate("[...document.images].every((i) => i.naturalWidth && i.alt)")
        assert page.evaluate(overflow) == 0
        page.emulate_media(media="print")
        # The text of an A4 page.
        page.set_viewport_size({"width": 688, "height": 1000})
        assert page.evaluate(overflow) == 0


def test_one_month_against_another_network_in_small_batches(each_validated, undrawn, monkeypatch):
    monkeypatch.setattr(series, "_BATCH_ROWS", 100)
    report = Report("--db", each_validated, "--official", "Amateur", "--month", "2021-07")
    assert report.page.main.p.get_text().startswith("official agrees with the satellite")
    assert report.table("Each network's pairs").loc["official", "To"] == "2021-07-01"
    distances = exported("group_distances", "--db", each_validated).query(
        "network == 'official' and month == '2021-07' and sample == 'valid' and group_a == 'A'"
    )
    matrix = report.table("the cells of official are, over 2021-07")
    for other, rmse in zip(distances["group_b"], distances["rmse"], strict=True):
        assert matrix.loc["A", other] == matrix.loc[other, "A"] == round(rmse, 2)
    assert len(distances) == 2


@pytest.mark.parametrize(
    ("options", "said"),
    [
        (["-o", "r.html", "--official", "aemet"], "no network 'aemet' (stored: amateur, official)"),
        (["-o", "r.html", "--month", "July"], "run from 2021-06 to 2021-07"),
        (["-o", "r.pdf"], "ends in .html"),
        (["-o", "store.html"], "is an input"),
    ],
)
def test_bad_options_are_refused(validated, options, said):
    shutil.copy(validated, "store.html")
    assert said in cli("report", "--db", "store.html", *options, expect=2).err
    assert Path("store.html").read_bytes() == validated.read_bytes()
    assert not list(Path().glob("r.*"))


def test_each_step_before_there_are_pairs(undrawn):
    STATIONS.to_csv("stations.csv", index=False)
    cli("import", "stations", "stations.csv")
    report = Report()
    assert "no readings taken in daylight" in report.text
    assert "run vgi-solar validate" in report.text
    assert "no grade for 6 of 6 stations" in report.text

    made_up_series()[0].to_csv("ground.csv", index=False)
    for command in (["import", "ground", "ground.csv"], ["validate"], ["diagnose"]):
        cli(*command)
    cli(
        "import",
        "ground",
        write("more.csv", "station,time,ghi\nb,2021-07-03T12:00Z,5"),
        "--step",
        "15min",
    )
    report = Report()
    assert report.sections == [
        "Conclusion",
        "Stations",
        "Readings",
        "Bands and cells",
        "Coverage",
        "Appendix",
    ]
    assert "official has no pairs" in report.text
    assert "have changed since the errors" in report.text
    assert "have changed since the stations were graded" in report.text
    assert "older than the last import" in report.said


def test_networks_that_give_almost_nothing_to_draw():
    """One has one pair, off Meteosat's disc; the other is dead, at a doubtful position."""
    cli(
        "import",
        "stations",
        write("s.csv", "code,network,lat,lon\nx,_$\\lone{$,-18.1,178.4\ny,dead,0,0"),
    )
    for kind, lone, dead in (("ground", 500, 0), ("satellite", 520, 800)):
        rows = f"station,time,ghi\nx,2021-06-30T00:00Z,{lone}\ny,2021-06-30T12:00Z,{dead}"
        cli("import", kind, write("rows.csv", rows), "--step", "15min")
    cli("validate")
    report = Report()
    assert "_$\\lone{$ has an nRMSE of 4.0 % on all pairs" in report.text
    assert "dead measured no light" in report.text
    assert "1 of 2 stations needs attention" in report.text
    assert "Meteosat sees none" in report.text
    assert "name one with --official" in report.said


def test_real_stations_with_grades_but_no_satellite(data, undrawn):
    folder = data / "networks/madrid_hourly"
    cli("import", "stations", folder / "stations.csv")
    cli("import", "ground", folder / "ground.csv.gz")
    cli("diagnose")
    report, stations = Report(), exported("stations")
    faulty = stations[stations["grade"].isin(["C", "D"])]
    assert f"{len(faulty)} of 24 stations need attention" in report.text
    listed = report.table("graded C or D")
    assert {cell.split()[-1] for cell in listed.index} == set(faulty["code"])
    assert listed["Grade"].is_monotonic_decreasing
    findings = exported("findings")
    assert findings.loc[findings["impact"].idxmax(), "message"] in report.text

"""Pages written as one file."""

from pathlib import Path
from urllib.parse import unquote

import numpy as np
import pandas as pd
import pytest
from bs4 import BeautifulSoup
from lxml import etree
from matplotlib.colors import LogNorm

from vgi_api.charts import figures
from vgi_api.formatting import formatted
from vgi_api.pages.blocks import Bullets, Heading, Notice, Paragraph, Plot, Table
from vgi_api.pages.document import write_page
from vgi_solar.errors import InputError

ODD = '<script>"&amp; $\\frac{$ 東京'


def written(*blocks, **options):
    write_page(Path("page.html"), "Title", blocks, **options)
    return BeautifulSoup(Path("page.html").read_bytes(), "lxml")


def texts_in(figure):
    svg = etree.fromstring(unquote(figures.as_uri(figure).partition(",")[2]))
    return [text.text for text in svg.iter("{*}text")]


def test_every_string_stays_text():
    with figures.new() as (figure, _):
        table = Table(pd.DataFrame({ODD: [ODD * 2]}), ODD)
    blocks = (
        Heading(ODD),
        Paragraph(ODD),
        Notice(ODD),
        Bullets([ODD]),
        Plot(figure, ODD, ODD),
        table,
    )
    page = written(*blocks, subtitle=ODD, credits=[ODD])
    assert not page.find("script")
    assert page.get_text().count(ODD) == 11
    assert page.img["alt"] == ODD


def test_a_figure_reads_no_mathtext_and_survives_control_characters():
    with figures.new() as (figure, axes):
        axes.set_title(f"{ODD}\x01")
    axes.set_xlabel("$5 or $6")
    assert {ODD, "$5 or $6"} <= set(texts_in(figure))


def test_logarithmic_axes_have_plain_labels():
    with figures.new() as (figure, axes):
        image = axes.imshow([[1, 1000]], norm=LogNorm())
        figure.colorbar(image, axes.inset_axes((1, 0, 0.1, 1)))
    texts = texts_in(figure)
    assert "1,000" in texts
    assert not any("$" in text for text in texts)


def test_a_dense_layer_becomes_a_bitmap():
    with figures.new() as (figure, axes):
        axes.scatter(*np.random.default_rng(0).random((2, 20_000)), s=1)
    assert figures.as_uri(figure).count("%3Cuse") < 100


@pytest.mark.parametrize(
    ("value", "specification", "text"),
    [
        (12345, None, "12,345"),
        (-1.26, None, "−1.3"),
        (-0.04, "+.1f", "0.0"),
        (np.nan, None, "–"),
        (pd.NaT, None, "–"),
        (np.True_, None, "yes"),
        ("2021-06", None, "2021-06"),
        (pd.Timestamp("2021-06-30 12:15"), None, "2021-06-30 12:15"),
    ],
)
def test_cells(value, specification, text):
    assert formatted(value, specification) == text


def test_simulated_data_is_labelled_on_the_page_and_in_each_caption():
    table = Table(pd.DataFrame({"a": [1]}), "Caption.")
    page = written(table, simulated=True)
    assert "SIMULATED" in page.header.get_text()
    assert page.figcaption.get_text() == "Table 1. Caption. Simulated data."
    assert "simulated" not in written(table).get_text().lower()


@pytest.mark.parametrize(
    ("name", "said"),
    [
        ("page.pdf", "ends in .html"),
        ("missing/page.html", "no folder missing"),
        ("input.html/page.html", "cannot be written"),
        ("x" * 300 + ".html", "cannot be written"),
        ("folder.html", "is a folder"),
        ("input.html", "is an input"),
        ("link.html", "is an input"),
    ],
)
def test_a_bad_destination_is_refused(name, said):
    Path("folder.html").mkdir()
    Path("input.html").write_text("data")
    Path("link.html").symlink_to("input.html")
    with pytest.raises(InputError, match=said):
        write_page(Path(name), "Title", [], inputs=[Path("input.html")])
    assert Path("input.html").read_text() == "data"
    assert len(list(Path().iterdir())) == 3


def test_a_failure_leaves_the_earlier_page():
    def blocks():
        yield Paragraph("New")
        raise KeyboardInterrupt

    Path("page.html").write_text("earlier")
    with pytest.raises(KeyboardInterrupt):
        write_page(Path("page.html"), "Title", blocks())
    assert [path.read_text() for path in Path().iterdir()] == ["earlier"]

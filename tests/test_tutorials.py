"""The tutorials work as written, on the data that ships with the package."""

import io
import re
import shlex
from contextlib import redirect_stdout
from pathlib import Path

import pandas as pd

from tests.support import cli
from tests.test_docs import page


def follow(tutorial):
    """Run its `sh` and `python` blocks. Each `text` block must be in what the last one printed."""
    printed = ""
    for kind, block in re.findall(r"```(\w+)\n(.*?)```", page(f"docs/tutorials/{tutorial}"), re.S):
        if kind == "sh":
            runs = [cli(*shlex.split(line)[1:]) for line in block.splitlines()]
            printed = "".join(run.err + run.out for run in runs)
        elif kind == "python":
            with redirect_stdout(io.StringIO()) as out:
                exec(block, {})
            printed = out.getvalue()
        elif kind == "text":
            for line in block.splitlines():
                assert _wording(line.removesuffix("...")) in _wording(printed), printed


def _wording(text):
    """Without the figures, which move a little between versions of the numerical libraries."""
    return " ".join(re.sub(r"\d[\d,.]*", "0", text).split())


def test_check_one_station():
    follow("check-a-station.md")
    assert Path("station.html").exists()
    rows = pd.read_csv("corrected.csv")
    shaded = rows[rows["corrections"] == "shade"]
    assert len(shaded) > 20
    assert shaded["ghi"].isna().all()
    assert shaded["ghi_as_read"].notna().all()


def test_validate_a_network():
    follow("validate-a-network.md")
    findings = pd.read_csv("findings.csv").set_index(["station", "kind"])
    assert 1.2 < findings.loc[("madrid.28067001", "gain"), "size"] < 1.3
    assert ("madrid.28049003", "shade") in findings.index


def test_from_a_raw_file_to_an_annual_total():
    follow("annual-total.md")
    noon = "2021-09-03T12:00:00Z"
    flagged = pd.read_csv("flags.csv", index_col="time").loc[noon]
    assert flagged["ghi"] > 900
    assert flagged["ghi_flag"] == "rejected"
    assert pd.read_csv("filled.csv", index_col="time").loc[noon, "ghi_method"] == "climatology"
    total = pd.read_csv("total.csv", index_col="component").loc["ghi"]
    plain_sum, true_total = pd.read_csv("year.csv")["ghi"].sum() / 1000, 1566.2
    assert plain_sum < total["low"] < true_total < total["high"]

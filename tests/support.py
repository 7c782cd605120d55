"""Helpers, and a small made-up network."""

import io
import os
import shutil
from contextlib import chdir, redirect_stderr, redirect_stdout
from pathlib import Path
from typing import NamedTuple
from unittest import mock

import numpy as np
import pandas as pd
import pytest

from vgi_api.cli import main

ODD_NAME = '=1+1 <script>"O\'Neil" [bold]'
STATIONS = pd.DataFrame(
    [
        ("007", "Madrid", "official", 40.4168, -3.7038, 657),
        ("008", "Barcelona", "official", 41.3874, 2.1686, None),
        ("009", "Las Palmas", "official", 28.1235, -15.4363, 8),
        ("a/b_1", ODD_NAME, "amateur", 37.3891, -5.9845, None),
        ("b", "Bilbao", "amateur", 43.2630, -2.9350, None),
        ("silent", "Toledo", "amateur", 39.8628, -4.0273, None),
    ],
    columns=["code", "name", "network", "lat", "lon", "elevation"],
)


class Run(NamedTuple):
    code: int
    out: str
    err: str


def missing(reason):
    """Skip for want of a program; where everything should be present, fail."""
    (pytest.fail if os.environ.get("VGI_SOLAR_NO_SKIPS") else pytest.skip)(reason)


def program(name):
    return shutil.which(name) or missing(f"{name} is not installed")


def cli(*arguments, expect=0):
    out, err = io.StringIO(), io.StringIO()
    with (
        mock.patch("sys.argv", ["vgi-solar", *map(str, arguments)]),
        redirect_stdout(out),
        redirect_stderr(err),
        pytest.raises(SystemExit) as exit_,
    ):
        main()
    assert exit_.value.code == expect, err.getvalue()
    return Run(exit_.value.code, out.getvalue(), err.getvalue())


def exported(collection, *options):
    text = cli("export", collection, *options).out
    return pd.read_csv(io.StringIO(text), dtype={"code": str, "group_id": str})


def write(name, text):
    path = Path(name)
    path.write_text(text, encoding="utf-8")
    return path


def made_up_series():
    """Simulated ground and satellite tables, with end stamps, for two days across a month's end."""
    rng = np.random.default_rng(1)
    time = pd.date_range("2021-06-30 00:15", periods=192, freq="15min", tz="UTC")
    shape = np.maximum(np.sin((time.hour + time.minute / 60 - 5) / 15 * np.pi), 0).to_numpy()
    ground, satellite = [], []
    for code in STATIONS["code"][:-1]:
        truth = 900 * shape * rng.uniform(0.5, 1, time.size)
        noise = 1 + 0.05 * rng.standard_t(3, time.size).clip(-10, 10)
        ground.append(pd.DataFrame({"station": code, "time": time, "ghi": truth.round()}))
        satellite.append(
            pd.DataFrame({"station": code, "time": time, "ghi": (truth * noise).round()})
        )
    return pd.concat(ground, ignore_index=True), pd.concat(satellite, ignore_index=True)


def small_store(folder, db=None):
    db = db or folder / "small.gpkg"
    with chdir(folder):
        STATIONS.to_csv("stations.csv", index=False)
        cli("import", "stations", "stations.csv", "--db", db)
        for kind, rows in zip(("ground", "satellite"), made_up_series(), strict=True):
            rows.to_csv(f"{kind}.csv", index=False)
            cli("import", kind, f"{kind}.csv", "--db", db)
        cli("validate", "--db", db)
        cli("diagnose", "--db", db)
        cli("fill", "--all", "--db", db)
    return db

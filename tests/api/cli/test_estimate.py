"""`estimate` and `surface`, on simulated stations."""

import io
import json
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import rasterio
import xarray as xr

import vgi_solar
from tests.solar.network import simulated
from tests.solar.network.dense import CLOUDY_NOON, GROUND, PLACES, TRUTH
from tests.support import cli, program, write

COLUMNS = ["ghi", "ghi_low", "ghi_high"]
BOX = "--bbox", "-5.2,38.9,-3.8,40", "--resolution", "0.1deg"


def estimated(db, *options):
    text = cli("estimate", "--db", db, *options).out
    return pd.read_csv(io.StringIO(text), parse_dates=["start", "end"])


def test_every_station_is_estimated_in_order_even_without_readings(dense):
    rows = estimated(dense)
    assert list(rows) == ["station", "start", "end", *COLUMNS]
    assert rows["station"].is_monotonic_increasing
    assert rows.groupby("station").size().tolist() == [6 * 24] * 16
    silent = rows[rows["station"] == "net.s12"]["ghi"].to_numpy()
    error = silent - TRUTH[TRUTH["station"] == "s12"]["ghi"].to_numpy()
    assert np.sqrt(np.mean(error**2)) < 35


@pytest.mark.parametrize("asked", [{"station": "s11"}, {"lat": 39.4, "lon": -4.5, "step": "1d"}])
def test_the_command_agrees_with_the_function(dense, asked):
    options = [part for name, value in asked.items() for part in (f"--{name}", value)]
    rows = estimated(dense, *options, "--from", "2021-05-31", "--until", "2021-06-02T00:00")
    expected = vgi_solar.estimate(PLACES, GROUND, start="2021-05-31", end="2021-06-02", **asked)
    assert rows["start"].tolist() == expected["start"].tolist()
    assert rows[COLUMNS].to_numpy() == pytest.approx(expected[COLUMNS].to_numpy(), abs=0.11)


def test_a_place_far_from_any_station_is_empty_and_says_so(dense):
    run = cli("estimate", "--db", dense, "--lat", 42.5, "--lon", -4.5, "--step", "1d")
    assert run.out.splitlines()[1].endswith("Z,,,")
    assert "No estimate for this place" in run.err


def test_netcdf_and_geotiff_hold_the_same_surface_where_and_when_it_belongs(dense):
    for name in ("sun.nc", "sun.tif"):
        cli("surface", "--db", dense, *BOX, "-o", name)
    with xr.open_dataset("sun.nc") as grid, rasterio.open("sun.tif") as image:
        assert grid["ghi"].sizes == {"time": 144, "lat": 11, "lon": 14}
        noon = grid.sel(time=CLOUDY_NOON.tz_localize(None))
        assert np.ptp(noon["time_bnds"].to_numpy()) == np.timedelta64(1, "h")
        at = {name: xr.DataArray(PLACES[name]) for name in ("lat", "lon")}
        truth = TRUTH[TRUTH["start"] == CLOUDY_NOON]["ghi"]
        assert np.corrcoef(noon["ghi"].sel(at, method="nearest"), truth)[0, 1] > 0.9

        assert image.crs == "EPSG:4326"
        assert image.bounds == pytest.approx((-5.2, 38.9, -3.8, 40))
        assert np.array_equal(image.read(), np.vstack([grid[name] for name in COLUMNS]), True)
        assert image.descriptions[144 + 36] == "ghi_low 2021-05-29T12:00:00Z/2021-05-29T13:00:00Z"

    command = [program("gdalinfo"), "-json", "NETCDF:sun.nc:ghi"]
    seen = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    assert seen["geoTransform"] == pytest.approx([-5.2, 0.1, 0, 40, 0, -0.1])
    assert 'ID["EPSG",4326]' in seen["coordinateSystem"]["wkt"]
    assert len(seen["bands"]) == 144


def test_daily_totals_give_days_and_refuse_hours(tmp_path):
    db = simulated.stored(tmp_path, PLACES, simulated.daily(GROUND))
    assert "6 × 1d" in cli("surface", "--db", db, "--resolution", "20km", "-o", "sun.nc").err
    assert "daily" in cli("estimate", "--db", db, "--step", "1h", expect=2).err


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("estimate --lat 40", "both --lat and --lon"),
        ("estimate --station nowhere", "no station 'nowhere'"),
        ("estimate --lat 100 --lon 0", "not on Earth"),
        ("estimate --step 5min", "not offered"),
        ("estimate --from 2030-01", "from 2021-05-28 to 2021-06-02"),
        ("estimate --from 2021-06-01 --until 2021-05-30", "end after it starts"),
        ("surface -o old.png", ".nc for NetCDF"),
        ("surface -o old.nc --resolution 5", "like 5km"),
        ("surface -o old.nc --resolution 1m", "out of range"),
        ("surface -o old.nc --bbox 40,-4,39", "west,south,east,north"),
        ("surface -o old.nc --bbox -180,-90,180,90", "limits.surface_cells"),
        ("surface -o old.nc --bbox 10,10,11,11", "would be empty"),
    ],
)
def test_bad_input_is_refused_and_spoils_no_file(dense, arguments, cause):
    write("old.nc", "earlier")
    assert cause in cli(*arguments.split(), "--db", dense, expect=2).err
    assert Path("old.nc").read_text() == "earlier"


def test_too_many_values_are_refused(dense):
    write("vgi-solar.toml", "[limits]\nsurface_values = 1000")
    assert "144 periods" in cli("surface", "--db", dense, *BOX, "-o", "sun.nc", expect=2).err

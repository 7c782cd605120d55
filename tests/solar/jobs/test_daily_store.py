"""A store of daily means by local dates, across the end of summer time."""

import numpy as np
import pandas as pd
import pytest

from tests.support import cli, exported

DATES = pd.date_range("2022-10-25", "2022-11-03").strftime("%Y-%m-%d")
MEANS = pd.Series(50.0 + 3 * np.arange(DATES.size), DATES)
IMPOSSIBLE_DAY = "2022-10-27"


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    folder = tmp_path_factory.mktemp("daily")
    stations, ground, path = folder / "stations.csv", folder / "ground.csv", folder / "s.gpkg"
    stations.write_text("code,network,lat,lon\na,n,52.0,5.0\nb,n,52.1,5.2\n")
    means = pd.DataFrame({"a": MEANS, "b": MEANS + 2})
    means.loc[IMPOSSIBLE_DAY, "b"] = 400
    means.stack().rename_axis(["date", "station"]).rename("ghi").to_csv(ground)
    cli("import", "stations", stations, "--db", path)
    cli("import", "ground", ground, "--tz", "Europe/Amsterdam", "--db", path)
    cli("run", "--processes", 1, "--db", path)
    return path


def totals_of(station, store):
    totals = exported("daily_totals", "--db", store)
    return totals[totals["station"] == station].set_index("period")


def test_each_total_is_the_days_own_when_the_clocks_change(store):
    assert totals_of("n.a", store)["ghi_total"].to_dict() == (24 * MEANS).to_dict()


def test_a_mean_above_the_extraterrestrial_is_replaced(store):
    replaced = totals_of("n.b", store).query("ghi_replaced > 0")
    assert list(replaced.index) == [IMPOSSIBLE_DAY]
    assert replaced["ghi_total"].item() == pytest.approx(24 * MEANS[IMPOSSIBLE_DAY], rel=0.15)


def test_check_gives_the_stations_own_dates(store):
    said = cli("check", "--station", "n.a", "--db", store).out
    assert "10 readings from 2022-10-25 to 2022-11-03" in said


def test_a_place_far_from_every_station_is_named_as_the_cause(store):
    said = cli("estimate", "--lat", -40, "--lon", 100, "--db", store, expect=2).err
    assert "near latitude -40, longitude 100" in " ".join(said.split())

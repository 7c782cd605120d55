"""`run`, `fill --all` and the totals, on a simulated network with planted faults."""

import shutil
from unittest import mock

import numpy as np
import pandas as pd
import pytest
from starlette.testclient import TestClient

from tests.stores import killed, sql
from tests.support import cli, exported, write
from vgi_api.server.app import create_app
from vgi_solar.clock import DAY, HOUR, to_datetimes
from vgi_solar.jobs import filled as filled_job
from vgi_solar.settings import Server, Settings
from vgi_solar.sky.geometry import sun_over
from vgi_solar.sky.site import Site
from vgi_solar.store import filled, results
from vgi_solar.store.database import open_store

FIRST, DAYS = 1_617_235_200, 61  # from 2021-04-01; the last day is imported later
CODES = ["sound", "gain", "outage", "stuck", "clock", "other"]
PLACES = {code: (40 + 0.1 * (at % 3), -4 + 0.1 * (at // 3)) for at, code in enumerate(CODES)}


def simulated():
    """The truth, the readings and a satellite, by hour."""
    rng = np.random.default_rng(3)
    start = FIRST + HOUR * np.arange(24 * DAYS)
    day = (start - FIRST) // DAY
    is_cloudy = (rng.random(DAYS) < 0.5)[day]
    sky = np.where(is_cloudy, rng.uniform(0.3, 0.9, start.size), 0.97)
    parts = []
    for code, place in PLACES.items():
        clear = sun_over(start, start + HOUR, Site(*place, 600))["ghi_clear"]
        truth = (clear * sky * rng.normal(1, 0.01 + 0.07 * is_cloudy)).round()
        read = {
            "gain": (0.7 * truth).round(),
            "outage": np.where((day >= 20) & (day < 30), np.nan, truth),
            "stuck": np.where((day >= 40) & (day < 44), 321, truth),
            "clock": np.roll(truth, 1),
        }.get(code, truth)
        satellite = (clear * sky * rng.normal(1, 0.03, start.size)).round()
        columns = {"truth": truth, "ground": read, "satellite": satellite, "day": day}
        parts.append(pd.DataFrame({"station": code, "time": to_datetimes(start + HOUR), **columns}))
    return pd.concat(parts, ignore_index=True)


ROWS = simulated()


def load(rows, *db, folder=None):
    for kind, options in (("ground", ()), ("satellite", ("--product", "helioclim"))):
        path = folder / "rows.csv" if folder else "rows.csv"
        rows.assign(ghi=rows[kind])[["station", "time", "ghi"]].dropna().to_csv(path, index=False)
        cli("import", kind, path, *options, *db)


@pytest.fixture(scope="module")
def ran(tmp_path_factory):
    folder = tmp_path_factory.mktemp("ran")
    db = "--db", folder / "ran.gpkg"
    lines = [
        f"{code},{'meteoclimatic' if code == 'other' else 'n'},{lat},{lon},600"
        for code, (lat, lon) in PLACES.items()
    ]
    listed = write(folder / "stations.csv", "\n".join(["code,network,lat,lon,elevation", *lines]))
    cli("import", "stations", listed, *db)
    load(ROWS[ROWS["day"] < DAYS - 1], *db, folder=folder)
    before = sql(db[1], "SELECT * FROM readings")
    assert "Filled 6 stations" in cli("run", *db).err
    assert sql(db[1], "SELECT * FROM readings") == before
    return db[1]


@pytest.fixture
def copy(ran):
    return shutil.copy(ran, "vgi-solar.gpkg")


def at_station(code):
    return f"station_id = (SELECT id FROM station_registry WHERE code = '{code}')"


def with_truth(*db):
    rows = exported("filled", *db)
    rows = rows.assign(station=rows["station"].str.split(".").str[1], time=rows["end"])
    return rows.astype({"time": ROWS["time"].dtype}).merge(ROWS, on=["station", "time"])


@pytest.fixture(scope="module")
def series(ran):
    return dict(list(with_truth("--db", ran).groupby("station")))


def test_sound_readings_pass_unchanged(series):
    rows = series["sound"]
    assert set(rows["ghi_method"]) == {"measured"}
    assert rows["ghi"].equals(rows["ground"])
    assert rows[["ghi_low", "dni", "dni_method"]].isna().all(axis=None)


@pytest.mark.parametrize(
    ("code", "method"),
    [("gain", "corrected"), ("outage", "network"), ("stuck", "network"), ("clock", "shifted")],
)
def test_each_fault_is_repaired_with_an_interval(series, code, method):
    rows = series[code]
    assert len(rows) == 24 * (DAYS - 1)
    assert rows["ghi"].notna().all()
    assert rows["ghi_as_read"].equals(rows["ground"])
    before, after = ((rows[name].fillna(0) - rows["truth"]).std() for name in ("ground", "ghi"))
    assert after < 0.25 * before
    replaced = rows[(rows["ghi_method"] != "measured") & (rows["truth"] > 50)]
    assert replaced["ghi_method"].mode()[0] == method
    assert replaced["ghi"].between(replaced["ghi_low"], replaced["ghi_high"]).all()
    assert replaced["truth"].between(replaced["ghi_low"], replaced["ghi_high"]).mean() > 0.75


def test_totals_add_up_the_series_and_allow_for_correlated_errors(ran, series):
    days, months = (
        exported(name, "--db", ran).set_index(["station", "period"])
        for name in ("daily_totals", "monthly_totals")
    )
    april = series["gain"].query("day < 30")
    gain, sound = months.loc["n.gain", "2021-04"], months.loc["n.sound", "2021-04"]
    assert gain["ghi_total"] == pytest.approx(april["ghi"].sum(), rel=1e-3)
    assert gain["ghi_total_low"] < april["truth"].sum() < gain["ghi_total_high"]
    independent = np.sqrt(((april["ghi_high"] - april["ghi"]) ** 2).sum())
    assert gain["ghi_total_high"] - gain["ghi_total"] > 5 * independent
    assert (sound["ghi_total_low"], sound["ghi_replaced"]) == (sound["ghi_total"], 0)
    assert days.loc["n.outage", "2021-04-25"]["ghi_replaced"] == 100
    # The last day of May is missing.
    assert np.isnan(months.loc["n.sound", "2021-05"]["ghi_total"])
    assert months.loc["n.sound", "2021-05"]["completeness"] == pytest.approx(96.6, abs=0.3)


def test_a_second_run_has_nothing_to_do(copy):
    assert cli("run").err.count("up to date") == 3
    assert "run `" not in cli("status").out


def test_after_one_more_day_only_the_last_days_are_redone(copy, series):
    load(ROWS[ROWS["day"] == DAYS - 1])
    assert "out of date" in cli("export", "filled").err
    with mock.patch.object(filled, "pack_filled", wraps=filled.pack_filled) as packed:
        assert "Kept the findings of 6 stations" in cli("run").err
    assert [len(call.args[0]) for call in packed.call_args_list] == [3 * 24] * 6
    assert "run `" not in cli("status").out
    rows = with_truth()
    assert len(rows) == len(ROWS)
    gain = rows.query("station == 'gain' and day == @DAYS - 1")
    assert gain["ghi"].sum() == pytest.approx(gain["truth"].sum(), rel=0.03)


def test_a_sensor_that_dies_is_diagnosed_and_filled_at_once(copy):
    day = ROWS[ROWS["day"] == DAYS - 1]
    load(day.assign(ground=day["ground"].mask(day["station"] == "sound", 0)))
    findings = len(exported("findings"))
    assert "Diagnosed 1 station," in cli("run").err
    assert len(exported("findings")) >= findings > 0
    dead = with_truth().query("station == 'sound' and day == @DAYS - 1")
    assert dead["ghi"].sum() == pytest.approx(dead["truth"].sum(), rel=0.1)


def test_a_repair_in_sql_and_a_removal_reach_the_filled_series(copy):
    sql(copy, f"UPDATE readings SET ghi = round(ghi / 0.7) WHERE {at_station('gain')}")
    cli("remove", "ground", "--station", "n.stuck", "--yes")
    cli("run")
    rows = with_truth()
    assert set(rows.query("station == 'gain'")["ghi_method"]) == {"measured"}
    assert "stuck" not in set(rows["station"])


@pytest.mark.parametrize(
    ("module", "name", "kept"),
    [
        (results, "replace_pairs", ["pairs", "station_findings", "filled"]),
        (results, "replace_diagnoses", ["station_findings", "filled"]),
        (filled, "replace_filled", ["filled"]),
    ],
)
def test_a_killed_run_leaves_the_last_results_whole(copy, module, name, kept):
    sql(copy, f"UPDATE readings SET ghi = ghi * 0.75 WHERE {at_station('sound')}")
    before = [sql(copy, f"SELECT * FROM {table}") for table in kept]
    killed(module, name, "run", "--processes", "1")
    assert [sql(copy, f"SELECT * FROM {table}") for table in kept] == before
    assert "Filled 6 stations" in cli("run").err
    assert "corrected" in set(with_truth().query("station == 'sound'")["ghi_method"])


def test_two_fills_do_not_run_at_once(copy):
    with open_store(copy, "write") as store, store.claiming("fill"):
        assert "Another fill" in cli("fill", "--all", expect=2).err


def served(source, path):
    with open_store("vgi-solar.gpkg", "read") as store:
        client = TestClient(create_app(store, Settings(server=Server(withhold=[source]))))
        features = client.get(f"/ogc/collections/{path}&limit=10000").json()["features"]
    return pd.DataFrame([one["properties"] for one in features])


@pytest.mark.parametrize("source", ["meteoclimatic", "helioclim"])
def test_values_filled_from_a_withheld_source_are_hidden_until_filled_without_it(copy, source):
    outage = "filled/items?station=n.outage"
    assert set(served(source, outage)["ghi_method"]) == {"measured", "night"}
    assert served(source, "filled/items?network=meteoclimatic").empty == (source != "helioclim")
    write("vgi-solar.toml", f'[server]\nwithhold = ["{source}"]')
    with mock.patch.object(filled_job, "load_network", wraps=filled_job.load_network) as loaded:
        cli("run")
    withheld = loaded.call_args_list[0].args[2].withheld
    assert {*withheld.networks, *withheld.products} == {source}
    assert len(served(source, outage)) == 24 * (DAYS - 1)
    assert "meteoclimatic.other" in set(exported("filled")["station"])


def test_scores_over_few_withheld_pairs_are_null_to_filters_too(copy):
    cli("remove", "ground", "--station", "meteoclimatic.other", "--from", "2021-04-03", "--yes")
    cli("validate")
    for name in ("station_errors", "area_errors"):
        rows = served("meteoclimatic", f"{name}/items?sample=all")
        reveals = (rows["network"] == "meteoclimatic") & (rows["n"] < 10)
        assert reveals.any()
        assert rows["mbe"].isna().equals(reveals)
        assert served("helioclim", f"{name}/items?filter=n < 10 AND rmse >= 0").empty


def test_one_station_can_be_corrected_before_it_is_filled(ran):
    cli("fill", "--station", "n.gain", "--correct", "-o", "out.csv", "--db", ran)
    rows, truth = pd.read_csv("out.csv"), ROWS.query("station == 'gain' and day < @DAYS - 1")
    assert rows["ghi"].sum() == pytest.approx(truth["truth"].sum(), rel=0.03)
    assert rows.query("ghi_method == 'corrected'")["ghi_low"].notna().sum() > 600


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--all -o x.csv", "--output is for one station"),
        ("--all x.csv", "A FILE is for one station"),
        ("--station n.gain --processes 2", "--processes goes with --all"),
    ],
)
def test_an_option_with_no_effect_is_refused(arguments, message):
    assert message in cli("fill", *arguments.split(), expect=2).err


def test_odd_records_are_filled_too():
    hours = pd.date_range("2021-12-01 01:00", periods=24 * 8, freq="h", tz="UTC")
    days = pd.date_range("2021-12-02", periods=8, tz="UTC")
    light = np.maximum(0, 300 * np.cos((hours.hour - 12.3) / 9 * np.pi)) * (
        abs(hours.hour - 12) < 5
    )
    light = light * np.random.default_rng(0).uniform(0.7, 1, hours.size)
    records = {
        "single": (40.0, hours[11:12], 200, "--stamp instant"),
        "nights": (40.1, hours[:3], 0, ""),
        "daily": (40.2, days.delete(3), 90 + np.arange(7), "--step 1d"),
        "instants": (40.3, hours.delete(60), np.delete(light, 60), "--stamp instant"),
        "polar": (80.0, hours.delete(60), 0, ""),
    }
    lines = [f"{code},n,{lat},-4" for code, (lat, *_) in records.items()]
    cli("import", "stations", write("s.csv", "\n".join(["code,network,lat,lon", *lines])))
    for code, (_, times, ghi, options) in records.items():
        pd.DataFrame({"time": times, "ghi": ghi}).to_csv("rows.csv", index=False)
        cli("import", "ground", "rows.csv", "--station", code, *options.split())
    assert "Diagnosed 5 stations" in cli("fill", "--all").err
    rows = exported("filled")
    assert rows["ghi"].notna().all()
    assert rows.groupby("station").size().tolist() == [8, 192, 3, 192, 1]
    totals = exported("daily_totals").set_index(["station", "period"])["ghi_total"]
    assert totals["n.daily", "2021-12-02"] == 24 * 91
    assert totals["n.instants"].count() >= 7
    assert totals["n.polar"].max() == 0

"""Real stations that are easy to misjudge."""

import pandas as pd
import pytest

import vgi_solar
from tests.solar.diagnosis.simulated import grade, only
from vgi_solar.clock import to_seconds
from vgi_solar.sky.geometry import sun_over
from vgi_solar.sky.site import Site


@pytest.fixture
def read(data):
    def read(name, step="0s"):
        rows = pd.read_csv(data / f"hard_cases/{name}.csv.gz", parse_dates=["time"])
        return rows.assign(start=rows["time"] - pd.Timedelta(step), end=rows["time"])

    return read


def estimates(rows):
    return rows[["start", "end"]].assign(ghi=rows["satellite"])


def sky(rows, *site):
    return pd.DataFrame(sun_over(to_seconds(rows["start"]), to_seconds(rows["end"]), Site(*site)))


def test_three_dead_sensors_at_lyngby(read):
    rows = read("lyngby_dead_2025", "1min")
    diagnosis = vgi_solar.check(rows, 55.7906, 12.5251, 50)
    finding = only(diagnosis, "stuck")
    assert (finding["start"].day, finding["end"].day) == (27, 31)
    assert "dead DNI and DHI" in finding["message"]
    repaired = vgi_solar.correct(rows, diagnosis).set_index("end")[["ghi", "dni", "dhi"]]
    assert repaired["2025-03-28":"2025-03-30"].isna().all(axis=None)
    assert repaired["2025-03-02":"2025-03-25"].notna().mean().min() > 0.99


@pytest.mark.parametrize("month", [2, 10, 12])
@pytest.mark.parametrize("has_satellite", [True, False])
def test_the_rainy_season_at_brasilia(read, month, has_satellite):
    rows = read("brasilia_2011", "1h").query("time.dt.month == @month")
    satellite = estimates(rows) if has_satellite else None
    diagnosis = vgi_solar.check(rows, -15.601, -47.713, 1023, satellite=satellite)
    assert diagnosis.findings.empty
    assert grade(diagnosis) not in ("C", "D")


def test_the_satellite_wanders_at_qiqihar(read):
    rows = read("qiqihar_2024", "15min")
    diagnosis = vgi_solar.check(rows, 47.7957, 124.4852, 170, satellite=estimates(rows))
    assert diagnosis.findings.empty
    assert grade(diagnosis) == "A"


def test_the_forest_clearing_at_bouamir(read):
    found = vgi_solar.check(read("bouamir", "15min"), 3.19, 12.81).findings
    assert found["kind"].tolist() == ["shade", "shade"]
    assert sorted(found["azimuth"]) == pytest.approx([105, 255], abs=20)


def test_palo_alto_reads_high(read):
    rows = read("palo_alto_2010")
    diagnosis = vgi_solar.check(rows, 37.4, -122.1)
    (gain,) = diagnosis.findings.query("kind == 'gain'")["size"]
    assert 1.1 < gain < 1.2
    repaired = vgi_solar.correct(rows, diagnosis)
    assert repaired["ghi"].max() < 1400
    noons = repaired.query("end.dt.month == 7 and end.dt.hour == 20")
    assert noons["ghi"].median() == pytest.approx(
        sky(noons, 37.4, -122.1, 10)["ghi_clear"].median(), rel=0.05
    )


def test_hourly_instants(read):
    as_means = vgi_solar.check(read("hourly_instants", "1h"), 51.2, 14.1).findings
    assert "--stamp instant" in as_means.set_index("kind").loc["clock", "message"]
    as_instants = vgi_solar.check(read("hourly_instants"), 51.2, 14.1)
    assert grade(as_instants) != "not assessed"
    assert "clock" not in set(as_instants.findings["kind"])


def test_a_consumer_sensor_is_corrected_by_the_suns_elevation(data):
    rows = vgi_solar.read_series(data / "amateur/weathercloud")
    diagnosis = vgi_solar.check(rows, 48.8, 15.7)
    (message,) = diagnosis.findings.query("kind != 'stuck'")["message"]
    assert "with it low" in message
    repaired = vgi_solar.correct(rows, diagnosis)
    sun = sky(repaired, 48.8, 15.7, 300)
    assert not (repaired["ghi"] > sun["ghi_extra"].clip(20) + 0.1).any()
    bands = pd.cut(sun["elevation"], [15, 25, 35, 50, 70])
    sunny = (repaired["ghi"] / sun["ghi_clear"]).groupby(bands).quantile(0.85)
    assert sunny.between(0.92, 1.1).all()

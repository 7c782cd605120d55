"""Real records with a dead station, daily clouds, shade, spikes or a gap of years."""

import pandas as pd
import pytest

from vgi_solar import fill, qc, read_series, uncertainty
from vgi_solar.frames import COMPONENTS

LYNGBY = (55.7906, 12.5251, 50)
DEATH = pd.Timestamp("2025-03-27 13:25", tz="UTC")


def read(data, name, stamp="end"):
    return read_series(data / f"hard_cases/{name}.csv.gz", stamp=stamp)


@pytest.fixture(scope="module")
def lyngby(data):
    return read(data, "lyngby_dead_2025")


@pytest.fixture(scope="module")
def lyngby_hours(lyngby):
    return (
        lyngby.groupby(lyngby["start"].dt.floor("h"))
        .agg({"start": "min", "end": "max"} | dict.fromkeys(COMPONENTS, "mean"))[1:-1]
        .reset_index(drop=True)
    )


def test_all_of_lyngbys_dead_components_are_rejected(lyngby):
    quality = qc(lyngby, *LYNGBY)
    is_day = lyngby["start"].dt.hour.between(6, 16)
    kept = quality.sound[COMPONENTS].notna()
    assert not kept[is_day & (lyngby["start"] > DEATH)].any(axis=None)
    assert kept[lyngby["start"] < DEATH.floor("h")].mean().min() > 0.99
    assert not quality.values["clock_shift"].any()


def test_lyngbys_dead_days_are_filled_as_a_gap(lyngby_hours):
    dead_days = slice("2025-03-28", "2025-03-31")
    days = fill(lyngby_hours, *LYNGBY, max_days=4).days.set_index("date")[dead_days]
    assert (days.filter(like="_filled") > 0.99).all(axis=None)
    assert days["ghi"].between(1500, 4500).all()
    assert fill(lyngby_hours, *LYNGBY).days.set_index("date")[dead_days]["ghi"].isna().all()


def test_lyngbys_dead_days_are_no_truth_for_the_uncertainty(lyngby_hours):
    found = uncertainty(lyngby_hours, *LYNGBY, method="gter", max_days=4)
    assert found.trials["date"].max() < pd.Timestamp("2025-03-27")
    assert (found.annual["filled"] > 0.14).all()


@pytest.mark.parametrize("month", [2, 10, 12])
def test_brasilias_afternoon_clouds_are_no_clock_error(data, month):
    rows = read(data, "brasilia_2011")
    quality = qc(rows[rows["start"].dt.month == month], -15.601, -47.713, 1023)
    assert not quality.values["clock_shift"].any()
    assert quality.summary["rejected"].sum() == 0


@pytest.mark.parametrize(
    ("name", "site"), [("qiqihar_2024", (47.7957, 124.4852, 170)), ("bouamir", (3.19, 12.81))]
)
def test_snow_and_a_forests_shade_are_neither_dead_nor_a_clock_error(data, name, site):
    values = qc(read(data, name), *site).values
    assert (values["ghi_flag"] == "rejected").mean() < 0.002
    assert not values["clock_shift"].any()


def test_palo_altos_spikes_are_rejected(data):
    values = qc(read(data, "palo_alto_2010", "instant"), 37.4, -122.1).values
    assert (values.loc[values["ghi"] > 1600, "ghi_flag"] == "rejected").all()


def test_hourly_instants_pass_as_instants(data):
    values = qc(read(data, "hourly_instants", "instant"), 51.2, 14.1).values
    assert (values["ghi_flag"] == "rejected").mean() < 0.002
    assert not values["clock_shift"].any()

import inspect

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import vgi_solar
from tests.support import STATIONS, made_up_series
from vgi_solar import InputError, to_intervals, validate

GROUND, SATELLITE = (to_intervals(rows, stamp="end") for rows in made_up_series())


@pytest.fixture(scope="module")
def result():
    return validate(STATIONS, GROUND, SATELLITE)


def plain_scores(pairs):
    error, mean = pairs["satellite"] - pairs["ground"], pairs["ground"].mean()
    relative = (100 * error / pairs["ground"])[pairs["ground"] > 0]
    rmse = (error**2).mean() ** 0.5
    return {
        "n": len(pairs), "mbe": error.mean(), "mae": error.abs().mean(), "rmse": rmse,
        "nmbe": 100 * error.mean() / mean, "nrmse": 100 * rmse / mean,
        "r": pairs["ground"].corr(pairs["satellite"]),
        "mean_relative_error": relative.mean(), "rms_relative_error": (relative**2).mean() ** 0.5,
    }  # fmt: skip


@pytest.mark.parametrize("sample", ["all", "valid"])
@pytest.mark.parametrize(
    ("month", "hour"), [(None, None), ("2021-07", None), (None, 9), ("2021-06", 12)]
)
def test_scores_are_those_of_the_pairs(result, month, hour, sample):
    middle = result.pairs["start"] + pd.Timedelta(minutes=7.5)
    pairs = result.pairs[
        (middle.dt.strftime("%Y-%m") == month if month else True)
        & (middle.dt.hour == hour if hour else True)
        & (result.pairs["valid"] | (sample == "all"))
    ]
    for table, keys, members in [
        (result.station_errors, {"station": "official.007"}, ["official.007"]),
        (result.area_errors, {"group_id": "amateur"}, ["amateur.b", "amateur.a/b_1"]),
        (
            result.area_errors,
            {"network": "official", "group_id": "4.5"},
            ["official.007", "official.008"],
        ),
    ]:
        for name, value in (keys | {"month": month, "hour": hour, "sample": sample}).items():
            table = table[
                table[name].isna() if value is None else (table[name] == value).fillna(False)
            ]
        expected = plain_scores(pairs[pairs["station"].isin(members)])
        assert {name: table[name].item() for name in expected} == pytest.approx(expected)


def test_networks_are_flagged_apart(result):
    alone = validate(
        STATIONS[:3], *(rows[rows["station"].str.startswith("00")] for rows in (GROUND, SATELLITE))
    )
    assert (
        alone.pairs["valid"].tolist()
        == result.pairs.query("network == 'official'")["valid"].tolist()
    )


def test_distances_compare_the_hours_that_both_areas_have(result):
    rows = result.area_errors.query("network == 'official' and sample == 'all' and month.isna()")
    curves = rows.dropna(subset="hour").pivot(
        index="hour", columns="group_id", values="mean_relative_error"
    )
    difference = (curves["A"] - curves["H"]).dropna()
    distance = result.group_distances.query(
        "group_a == 'A' and group_b == 'H' and sample == 'all' and month.isna()"
    )
    assert distance["n_hours"].item() == len(difference) < len(curves)
    assert distance["rmse"].item() == pytest.approx((difference**2).mean() ** 0.5)


def test_distribution(result):
    errors = result.pairs.query("network == 'amateur'")["relative_error"].dropna()
    row = result.distributions.query("network == 'amateur' and sample == 'all'").iloc[0]
    z = (errors - errors.mean()) / errors.std(ddof=0)
    assert [row["skewness"], row["kurtosis"]] == pytest.approx([(z**3).mean(), (z**4).mean() - 3])
    assert row["lilliefors_d"] == pytest.approx(
        stats.kstest((errors - errors.mean()) / errors.std(), "norm").statistic
    )


def test_a_misplaced_station_is_validated_but_in_no_area():
    result = validate(
        STATIONS.replace({"lon": {-3.7038: 3.7038}, "lat": {40.4168: 38.4168}}), GROUND, SATELLITE
    )
    station = result.stations.set_index("code").loc["007"]
    assert station["n"] > 0
    assert "lon -3.7038" in station["position_issue"]
    assert station[["longitude_band", "resolution_km", "cell"]].isna().all()
    official = result.area_errors.query("network == 'official'").drop_duplicates("group_id")
    assert official.groupby("group_by")["n_stations"].sum()[["network", "cell"]].tolist() == [3, 2]
    assert result.coverage.set_index("network").loc["official", "n_stations"] == 2


def shifted(rows, **by):
    return rows.assign(
        start=rows["start"] + pd.Timedelta(**by), end=rows["end"] + pd.Timedelta(**by)
    )


@pytest.mark.parametrize(
    ("ground", "satellite", "reason"),
    [
        (GROUND[:0], SATELLITE, "no readings"),
        (GROUND, SATELLITE[:0], "no satellite estimates"),
        (shifted(GROUND, days=30), SATELLITE, "do not overlap"),
        (GROUND[:8], SATELLITE, "at night"),
        (GROUND, SATELLITE.assign(reliability=0.9), "not observed"),
        (GROUND.assign(end=GROUND["start"] + pd.Timedelta(minutes=5)), SATELLITE, "too sparse"),
    ],
)
def test_a_station_with_no_pairs_says_why(ground, satellite, reason):
    result = validate(
        STATIONS[:1], *(rows[rows["station"] == "007"] for rows in (ground, satellite))
    )
    assert reason in result.stations["no_pairs_reason"].item()
    assert result.pairs.empty


def test_the_reliability_can_be_set_lower(result):
    lenient = validate(STATIONS, GROUND, SATELLITE.assign(reliability=0.9), min_reliability=0.9)
    assert len(lenient.pairs) == len(result.pairs)


@pytest.mark.filterwarnings("error")
def test_a_constant_record_has_no_correlation():
    result = validate(STATIONS, GROUND.assign(ghi=0.0), SATELLITE.assign(ghi=412.1))
    assert result.station_errors[["r", "nmbe", "mean_relative_error"]].isna().all(axis=None)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"ground": made_up_series()[0]}, "to_intervals"),
        ({"ground": GROUND.assign(start=GROUND["start"].dt.tz_localize(None))}, "zone"),
        ({"ground": GROUND.replace("007", "7")}, "'7' is unknown.*'007'"),
        ({"ground": GROUND.assign(ghi="high")}, "numbers"),
        ({"ground": pd.concat([GROUND, GROUND.assign(ghi=-1)])}, "two values"),
        ({"stations": STATIONS.assign(lat=np.nan)}, "valid lat"),
        ({"stations": STATIONS.drop(columns="network")}, "lacks the column network"),
        ({"alignment": "nearest"}, "interval or stamp"),
        ({"longitude_band_deg": 0}, "longitude_band_deg"),
        ({"countries": {"official": "Spian"}}, "'Spain'"),
    ],
)
def test_bad_input_is_named(change, message):
    with pytest.raises(InputError, match=message):
        validate(**{"stations": STATIONS, "ground": GROUND, "satellite": SATELLITE} | change)


def test_every_public_name_loads_and_is_documented():
    assert all(inspect.getdoc(getattr(vgi_solar, name)) for name in vgi_solar.__all__)

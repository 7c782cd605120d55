import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import vgi_solar
from tests.solar.network import simulated
from tests.solar.network.simulated import scaled

STATIONS = simulated.stations()
TRUTH = simulated.readings(STATIONS)
INNER, BESIDE = "s11", ["s12", "s10", "s21"]
VALUES = ["ghi", "ghi_low", "ghi_high"]


def at(code, rows=TRUTH):
    return rows[rows["station"] == code].reset_index(drop=True)


def without(*codes):
    return TRUTH[~TRUTH["station"].isin(codes)]


def inner(ground, satellite=None, stations=STATIONS, **options):
    return vgi_solar.estimate(stations, ground, satellite, station=INNER, **options)


def rmse(estimated, truth=None):
    truth = at(INNER) if truth is None else truth
    assert len(estimated) == len(truth)
    assert estimated["ghi"].notna().all()
    return np.sqrt(np.mean((estimated["ghi"].to_numpy() - truth["ghi"].to_numpy()) ** 2))


def level(estimated):
    return estimated["ghi"].mean() / at(INNER)["ghi"].mean()


@pytest.fixture(scope="module")
def hidden():
    return inner(without(INNER))


def test_a_hidden_station_is_estimated_better_than_by_its_four_neighbours_mean(hidden):
    mean = sum(at(code)["ghi"] for code in [*BESIDE, "s01"]) / 4
    assert list(hidden.columns) == ["station", "start", "end", *VALUES]
    assert set(hidden["station"]) == {"net.s11"}
    assert rmse(hidden) < 0.7 * rmse(mean.to_frame())


def test_nights_are_zero_and_the_interval_holds_the_truth(hidden):
    truth = at(INNER)["ghi"]
    assert (hidden.loc[truth == 0, VALUES] == 0).all(axis=None)
    assert truth.between(hidden["ghi_low"], hidden["ghi_high"])[truth > 50].mean() > 0.85


def test_a_stations_own_readings_do_not_reach_its_estimate(hidden):
    for factor in (1, 0.9, 0.3):
        assert rmse(inner(scaled(TRUTH, [INNER], factor)), hidden) < 1


def test_a_second_listing_of_the_sensor_does_not_vouch_for_it(hidden):
    stations = pd.concat([STATIONS, STATIONS[STATIONS["code"] == INNER].assign(code="twin")])
    estimated = inner(pd.concat([TRUTH, at(INNER).assign(station="twin")]), stations=stations)
    assert rmse(estimated, hidden) < 1
    assert "share a sensor" in estimated.attrs["notes"][-1]


def spoiled(fault):
    is_faulty, hour = TRUTH["station"].isin(BESIDE), TRUTH["start"].dt.hour
    ghi = TRUTH["ghi"]
    wrong = {
        "gain": 0.8 * ghi,
        "unit": 3.6 * ghi,
        "dead": np.random.default_rng(0).uniform(0, 2, len(ghi)),
        "stuck": 420.0,
        "shade": ghi * np.where(hour.between(9, 10), 0.3, 1),
        "clock": ghi.shift(2, fill_value=0),
    }[fault]
    return TRUTH.assign(ghi=np.where(is_faulty, wrong, ghi))


@pytest.mark.parametrize("fault", ["gain", "unit", "dead", "stuck", "shade", "clock"])
def test_faulty_neighbours_do_no_more_harm_than_absent_ones(fault):
    assert rmse(inner(spoiled(fault))) < 1.15 * rmse(inner(without(*BESIDE)))


def test_the_trusted_network_sets_the_level_of_a_crowd_that_reads_low():
    is_official = STATIONS["code"].isin(["s00", "s33"])
    stations = STATIONS.assign(network=np.where(is_official, "official", "crowd"))
    ground = scaled(TRUTH, STATIONS["code"][~is_official], 0.7)
    alone, anchored = (inner(ground, stations=stations, trusted=one) for one in ([], ["Official"]))
    assert level(alone) == pytest.approx(0.7, abs=0.02)
    assert "may be wrong together" in alone.attrs["notes"][1]
    assert level(anchored) == pytest.approx(1, abs=0.02)
    assert anchored.attrs["notes"] == [
        "The level is that of the trusted networks (official) within 300 km."
    ]


def test_a_trusted_network_with_no_readings_is_not_said_to_set_the_level():
    stations = STATIONS.assign(network=np.where(STATIONS["code"] == "s00", "official", "crowd"))
    ground = scaled(without("s00"), STATIONS["code"], 0.7)
    basis, warning = inner(ground, stations=stations, trusted=["official"]).attrs["notes"]
    assert basis.endswith("since the trusted networks (official) have no usable readings here.")
    assert "may be wrong together" in warning


def test_the_stations_take_out_a_satellites_bias(hidden):
    satellite = scaled(simulated.readings(STATIONS, noise=0.03, seed=5), STATIONS["code"], 1.12)
    sparse = without(INNER, *BESIDE, "s01")
    assert level(inner(sparse, satellite)) == pytest.approx(1, abs=0.01)
    assert rmse(inner(sparse, satellite)) < 0.7 * rmse(inner(sparse))


def test_with_no_station_near_it_is_the_satellite_with_a_wider_interval(hidden):
    alone = inner(None, at(INNER))
    assert rmse(alone) < 2
    width, narrow = ((one["ghi_high"] - one["ghi_low"]).mean() for one in (alone, hidden))
    assert width > 1.3 * narrow


def test_a_place_takes_the_satellite_of_the_stations_around_it():
    lat, lon = STATIONS.set_index("code").loc[INNER, ["lat", "lon"]]
    place = vgi_solar.estimate(STATIONS, None, without(INNER), lat=lat, lon=lon, elevation=600)
    assert place["station"].isna().all()
    assert rmse(place) < 25


def test_far_from_everything_it_is_empty():
    far = vgi_solar.estimate(STATIONS, TRUTH, lat=42, lon=-4, elevation=600)
    assert len(far) == 24 * 24
    assert far[VALUES].isna().all(axis=None)


def test_days_are_the_means_of_their_hours_whatever_the_period_asked_for(hidden):
    days = inner(without(INNER), step="1d")
    assert days["ghi"].to_numpy() == pytest.approx(simulated.daily(hidden)["ghi"], abs=0.1)
    one = inner(without(INNER), step="1d", start="2021-05-09", end="2021-05-10")
    pd.testing.assert_frame_equal(one, days[5:6].reset_index(drop=True))


def test_a_month_needs_nearly_all_its_days():
    months = inner(simulated.readings(STATIONS, days=40, first="2021-05-01"), step="month")
    assert months["start"].dt.strftime("%m-%d").tolist() == ["05-01", "06-01"]
    assert months["ghi"].notna().tolist() == [True, False]


def test_daily_totals_give_daily_estimates_on_the_networks_own_days():
    days = simulated.daily(TRUTH)
    local = days.assign(**{end: days[end] - pd.Timedelta("2h") for end in ("start", "end")})
    estimated = inner(local)
    assert estimated["start"].tolist() == at(INNER, local)["start"].tolist()
    assert rmse(estimated, at(INNER, days)) < 6


def test_instants_and_finer_means_give_the_same_hours(hidden):
    fine = simulated.readings(STATIONS, step="30min")
    middle = fine["start"] + pd.Timedelta("15min")
    for ground in (fine, fine.assign(start=middle, end=middle)):
        assert rmse(inner(ground), hidden) < 12


@settings(max_examples=15)
@given(seed=st.integers(0, 1000), count=st.integers(1, 8), share=st.floats(0.02, 1))
def test_any_gaps_and_rubbish_give_ordered_possible_values(seed, count, share):
    rng = np.random.default_rng(seed)
    rows = TRUTH[TRUTH["station"].isin(rng.choice(STATIONS["code"], count))]
    rows = rows.sample(frac=share, random_state=seed)
    rows = rows.assign(ghi=rows["ghi"] * rng.choice([1, 1, 1, 1, 0, -1, 50], len(rows)))
    satellite = TRUTH.sample(frac=0.3, random_state=seed)
    known = inner(rows, satellite if seed % 2 else at(INNER)[:20]).dropna()
    assert (known["ghi_low"] >= 0).all()
    assert known["ghi"].between(known["ghi_low"], known["ghi_high"]).all()
    assert (known["ghi_high"] < 1500).all()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"station": "s99"}, "station 's99' is unknown"),
        ({"lat": 40}, "both lat and lon"),
        ({"step": "5min"}, "use 1h, 1d, month"),
        ({"start": "2030-01-01"}, "The data is from 2021-05-04 to 2021-05-27"),
        ({"trusted": ["aemet"]}, "'aemet' has no stations"),
        ({"ground": simulated.daily(TRUTH), "step": "1h"}, "The readings are daily"),
        ({"ground": None}, "no usable readings"),
    ],
)
def test_what_cannot_be_estimated_is_refused_by_name(options, message):
    with pytest.raises(vgi_solar.InputError, match=message):
        vgi_solar.estimate(**{"stations": STATIONS, "ground": TRUTH} | options)

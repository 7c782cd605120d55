"""What holds for any series, any gaps and either method."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import vgi_solar
from tests.solar.gapfill import simulated as sim
from vgi_solar.frames import COMPONENTS

METHODS = ["best", "gter"]
_GAP = st.tuples(
    st.floats(0, 1), st.floats(0, 0.4), st.sets(st.sampled_from(COMPONENTS), min_size=1)
)


def check_invariants(given_rows, filled, position=sim.POSITION):
    values = filled.values
    sky = sim.sky_of(values, position)
    kept = given_rows.reindex(columns=["start", *COMPONENTS]).set_index("start")
    kept = kept.reindex(values["start"]).reset_index()
    assert given_rows["start"].isin(values["start"]).all()
    is_made = {}
    for name in COMPONENTS:
        value, method, low, high = (values[name + end] for end in ("", "_method", "_low", "_high"))
        was_measured = kept[name].notna()
        assert (value[was_measured] == kept[name][was_measured]).all()
        assert ((method == "measured") == was_measured).all()
        assert ((method == "unfilled") == value.isna()).all()
        made = is_made[name] = ~was_measured & value.notna()
        assert ((low >= 0) & (low <= value) & (value <= high) & (high < np.inf))[made].all()
        assert low[~made].isna().all()
        assert (value[made & (sky["sunlit"] == 0)] == 0).all()
    assert (values["dni"] <= sky["dni_extra"])[is_made["dni"]].all()

    # With one component measured or none, nothing can stand in the way of closure.
    is_free = (sum(is_made.values()) >= 2) & (sky["sunlit"] > 0)
    ghi, dni, dhi = (values[name][is_free].clip(lower=0) for name in COMPONENTS)
    assert np.allclose(ghi, dhi + dni * sky["cos_zenith"][is_free], atol=0.03)


@pytest.mark.parametrize("method", METHODS)
@settings(max_examples=20)
@given(
    lat=st.floats(-90, 90),
    lon=st.floats(-180, 180),
    day=st.integers(0, 365),
    minutes=st.sampled_from([1, 5, 7, 10, 15, 30, 60]),
    gaps=st.lists(_GAP, max_size=4),
    drops_rows=st.booleans(),
)
def test_any_short_series_is_filled_consistently(method, lat, lon, day, minutes, gaps, drops_rows):
    position = lat, lon, 100
    rows = sim.clear(f"{minutes}min", 2, position, sim.FIRST + pd.Timedelta(days=day))
    random = np.random.default_rng(day)
    for name in COMPONENTS:
        rows[name] = rows[name] * random.uniform(0, 1.2, len(rows)) - random.uniform(0, 2)
    for first, length, names in gaps:
        share = np.arange(len(rows)) / len(rows)
        rows = sim.without(rows, (share > first) & (share < first + length), names)
    if drops_rows:
        rows = rows.dropna(subset=COMPONENTS, how="all")
    check_invariants(rows, sim.fill(rows, position, method=method), position)


@pytest.mark.parametrize("method", METHODS)
def test_fitted_models_change_no_measurement_and_repeat_exactly(method):
    rows, random = sim.station("1h"), np.random.default_rng(3)
    for day, names in enumerate([["ghi"], ["dni", "dhi"], ["ghi", "dhi"], ["ghi", "dni"]], 2):
        rows = sim.without(rows, sim.during(rows, day) & (random.random(len(rows)) < 0.5), names)
    rows = sim.without(rows, sim.during(rows, 9))
    filled = sim.fill(rows, method=method)
    check_invariants(rows, filled)
    assert filled.unfilled.empty
    shuffled = rows.sample(frac=1, random_state=0)
    pd.testing.assert_frame_equal(filled.values, sim.fill(shuffled, method=method).values)


@pytest.mark.parametrize("method", METHODS)
def test_no_sound_value_of_a_real_station_is_changed(method, data):
    rows = pd.read_csv(data / "radiometric/dtu_2015.csv.gz", usecols=range(4), nrows=7 * 1440)
    rows = rows.set_index(pd.to_datetime(rows.pop("time_utc")))
    rows, position = vgi_solar.to_intervals(rows, stamp="start"), (55.7906, 12.5251, 50)
    rows.loc[6 * 1440 + 660, "ghi"] = 1900
    sound = vgi_solar.qc(rows, *position).sound
    assert sound["ghi"].count() < rows["ghi"].count()
    check_invariants(sound, vgi_solar.fill(rows, *position, method=method), position)

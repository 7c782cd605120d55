import numpy as np
import pandas as pd
import pytest

import vgi_solar
from tests.solar.diagnosis import simulated as network
from tests.solar.gapfill import simulated as sim
from vgi_solar.frames import COMPONENTS
from vgi_solar.gapfill.edges import Edges, Gaps
from vgi_solar.series.inputs import checked_series


def middays(rows, days):
    return np.any([sim.during(rows, day, "10:00", "14:00") for day in days], axis=0)


@pytest.mark.parametrize("name", COMPONENTS)
def test_two_components_give_the_third(name):
    rows = sim.station(days=3)
    gap = middays(rows, [1])
    filled = sim.fill(sim.without(rows, gap, [name])).values[gap]
    assert set(filled[f"{name}_method"]) == {"closure"}
    assert np.allclose(filled[name], rows[name][gap], atol=0.2)


@pytest.mark.parametrize("step", ["1min", "5min", "15min", "1h"])
def test_a_gap_in_a_clear_day_follows_the_sun(step):
    rows = sim.clear(step, days=1)
    gap = sim.during(rows, 0, "11:00", "14:00")
    filled = sim.fill(rows[~gap]).values
    assert filled["start"].tolist() == rows["start"].tolist()
    assert set(filled["ghi_method"][gap]) == {"interpolation"}
    assert np.allclose(filled["ghi"][gap], rows["ghi"][gap], rtol=0.005)
    # One day is too little to learn from, so DNI has DIRINT's shape, with its dip at noon.
    assert filled["dni"][gap].sum() == pytest.approx(rows["dni"][gap].sum(), rel=0.05)
    assert rows["dni"].between(filled["dni_low"], filled["dni_high"])[gap].all()


def test_the_separation_learns_the_stations_own_law():
    rows = sim.station()
    gap = middays(rows, range(1, sim.DAYS, 4))
    own = sim.fill(sim.without(rows, gap, ["dni", "dhi"])).values[gap]
    published = sim.fill(rows[["start", "end", "ghi"]])
    assert set(own["dni_method"]) == set(own["dhi_method"]) == {"separation"}
    assert set(published.values["dni_method"][gap]) == {"dirint"}
    assert "DIRINT" in published.notes[0]
    truth = rows["dni"][gap]
    assert sim.rmse(own["dni"], truth) < 0.5 * sim.rmse(published.values["dni"][gap], truth)
    assert truth.between(own["dni_low"], own["dni_high"]).mean() > 0.75


def test_a_biased_satellite_is_scaled_and_beats_the_edges():
    rows = network.ground(sim.DAYS, "30min")
    gap = middays(rows, range(1, sim.DAYS, 3))
    satellite = network.times(network.ground(sim.DAYS, "15min"), 1.3)
    seen, alone = (
        sim.fill(sim.without(rows, gap), satellite=one).values[gap] for one in (satellite, None)
    )
    assert set(seen["ghi_method"]) == {"satellite"}
    assert sim.rmse(seen["ghi"], rows["ghi"][gap]) < 0.3 * sim.rmse(alone["ghi"], rows["ghi"][gap])
    assert (seen["ghi_high"] - seen["ghi_low"]).mean() < (
        alone["ghi_high"] - alone["ghi_low"]
    ).mean()


def test_a_satellite_that_covers_only_the_gap_is_taken_at_its_word():
    rows = network.ground(sim.DAYS, "30min")
    gap = np.any([sim.during(rows, day) for day in range(5, 15)], axis=0)
    filled = sim.fill(rows[~gap], satellite=rows[gap]).values
    noon = middays(rows, range(5, 15))
    assert np.allclose(filled["ghi"][noon], rows["ghi"][noon], rtol=0.02)


def test_a_neighbour_that_follows_other_clouds_is_not_heard():
    rows = network.ground(sim.DAYS, "1h")
    gap = middays(rows, [4, 12])
    other_sky = rows.assign(ghi=np.roll(rows["ghi"], 24 * 11))
    both = pd.concat([network.times(rows, 0.8).assign(station="a"), other_sky.assign(station="b")])
    filled = sim.fill(sim.without(rows, gap), neighbours=both).values[gap]
    assert set(filled["ghi_method"]) == {"neighbours"}
    assert np.allclose(filled["ghi"], rows["ghi"][gap], atol=25)


def test_a_long_unseen_gap_stays_empty_and_is_reported():
    rows = sim.station(days=9)
    gap = np.any([sim.during(rows, day) for day in range(2, 7)], axis=0)
    filled = sim.fill(rows[~gap])
    assert set(filled.values["ghi_method"][gap]) == {"night", "unfilled"}
    (stretch,) = filled.unfilled.itertuples()
    assert (stretch.start.day, stretch.end.day) == (3, 7)
    assert filled.days["ghi_unfilled"].tolist() == [0, 0, 1, 1, 1, 1, 1, 0, 0]
    assert filled.days["ghi"].isna().sum() == 5

    longer = sim.fill(rows[~gap], max_days=5)
    assert set(longer.values["ghi_method"][gap]) == {"night", "climatology"}
    assert longer.unfilled.empty


def test_a_stray_date_makes_no_decades_of_rows():
    rows = sim.clear(days=1)
    stray = rows[:1].assign(**{b: rows[b][:1] - pd.Timedelta(days=9000) for b in ("start", "end")})
    filled = sim.fill(pd.concat([stray, rows]))
    assert len(filled.values) == len(rows) + 1
    assert "check those two dates" in filled.notes[0]
    assert len(filled.unfilled) == 1


def test_jittered_instants_keep_their_stamps():
    rows = sim.clear("5min", days=1)
    times = rows["start"] + pd.to_timedelta(np.random.default_rng(0).integers(-30, 30, 288), "s")
    rows = rows.assign(start=times, end=times).drop(index=range(140, 146))
    values = sim.fill(rows).values
    assert len(values) == 288
    assert values["start"][values["ghi_method"] == "measured"].tolist() == rows["start"].tolist()


def test_a_late_clock_keeps_its_stamps_and_is_filled_by_the_sun():
    rows = sim.clear(days=1)
    gap = sim.during(rows, 0, "07:30", "09:30")
    late = network.late(sim.without(rows, gap), 60).assign(clock_shift=-60)
    filled = sim.fill(late).values
    assert filled["start"].tolist() == late["start"].tolist()
    assert np.allclose(filled["ghi"][gap], rows["ghi"][gap], rtol=0.06)


def test_an_artificial_gap_hides_its_own_rows():
    series = checked_series(sim.clear(days=1), *sim.POSITION)
    gaps, is_known = Gaps(np.array([70]), np.array([1800]), np.array([600])), series.is_day
    column, weight = np.ones(len(series)), np.ones(len(series))
    column[68:71] = 1000
    for side in (-1, 1):
        edges = Edges(gaps, side, is_known, series)
        assert edges.value(column) == edges.mean(column, weight, 7200) == 1
        assert edges.roughness(column, weight, 7200) == 0


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"method": "linear"}, "use best or gter"),
        ({"coefficients": "lujan"}, "use own or seville"),
        ({"max_days": -1}, "from 0"),
        ({"satellite": pd.DataFrame({"ghi": [1.0]})}, "satellite frame has no start"),
    ],
)
def test_bad_arguments_are_named(options, words):
    with pytest.raises(vgi_solar.InputError, match=words):
        sim.fill(sim.clear(days=1), **options)

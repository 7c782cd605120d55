import numpy as np
import pandas as pd
import pytest
from pvlib.atmosphere import get_relative_airmass

from tests.solar.gapfill import simulated as sim
from vgi_solar.frames import COMPONENTS
from vgi_solar.gapfill.gter.days import fractal_dimension

BEAM = ["dni", "dhi"]


def gter(rows, **options):
    return sim.fill(rows, **{"method": "gter", "coefficients": "seville"} | options)


def dimmed(rows, factor):
    return rows.assign(**{name: rows[name] * factor for name in COMPONENTS})


def test_the_fractal_dimension_has_its_reference_values():
    assert fractal_dimension(np.arange(61.0), 6) == pytest.approx(1)
    assert fractal_dimension(np.sin(np.pi * np.arange(73) / 72), 12) == pytest.approx(
        1.0036, abs=5e-5
    )
    assert fractal_dimension(np.random.default_rng(0).random(600)) > 1.9
    assert np.isnan(fractal_dimension(np.ones(60)))


@pytest.mark.parametrize("step", ["1min", "10min"])
def test_days_are_classed_by_brightness_and_roughness(step):
    rows = sim.clear(step)
    slot = np.arange(len(rows)) * 432 // len(rows)
    broken = np.random.default_rng(0).choice([1, 0.7], 432, p=[0.9, 0.1])[slot]
    days = gter(dimmed(rows, np.choose(slot // 144, [1, broken, 0.4]))).days
    assert days["sky_class"].tolist() == ["clear", "cloudy", "overcast"]


# The sun is up from 06:50 to 18:05.
@pytest.mark.parametrize(
    ("gaps", "factor", "case"),
    [
        ([], 1, "sound"),
        ([("12:00", "12:30", COMPONENTS)], 1, "short"),
        ([("00:00", "07:40", COMPONENTS)], 1, "1A"),
        ([("00:00", "07:40", COMPONENTS)], 0.4, "1B"),
        ([("17:10", "24:00", COMPONENTS)], 1, "1C"),
        ([("17:10", "24:00", COMPONENTS)], 0.4, "1D"),
        ([("00:00", "24:00", BEAM)], 1, "2"),
        ([("00:00", "24:00", BEAM), ("17:10", "24:00", ["ghi"])], 1, "3C"),
        ([("00:00", "24:00", ["ghi"])], 1, "4"),
        ([("12:00", "12:40", COMPONENTS)], 1, "discarded"),
        ([("00:00", "08:10", COMPONENTS)], 1, "discarded"),
        ([("00:00", "24:00", COMPONENTS)], 1, "discarded"),
    ],
)
def test_each_case_is_listed_and_mended(gaps, factor, case):
    truth = rows = dimmed(sim.clear(), factor)
    for first, last, names in gaps:
        rows = sim.without(rows, sim.during(rows, 1, first, last), names)
    filled = gter(rows)
    assert filled.days["case"].tolist() == ["sound", case, "sound"]
    assert filled.values["ghi"].sum() == pytest.approx(truth["ghi"].sum(), rel=0.01)
    assert filled.values["dni"].sum() == pytest.approx(truth["dni"].sum(), rel=0.05)


def test_a_clear_sunrise_follows_the_studys_curves():
    rows = dimmed(sim.clear(), 0.8)
    gap = sim.during(rows, 1, "00:00", "07:50")
    values, cosine = gter(sim.without(rows, gap)).values, sim.sky_of(rows)["cos_zenith"]
    first = gap[gap].index[-1] + 1
    last, third = first - 1, first + 2
    assert values["ghi_method"][last] == values["dni_method"][last] == "clear_edge"
    expected = rows["ghi"][first] * (cosine[last] / cosine[first]) ** 2
    assert values["ghi"][last] == pytest.approx(expected, abs=0.01)
    cb = np.log(rows["dni"][third] / rows["dni"][first]) / (1 / cosine[first] - 1 / cosine[third])
    ca = rows["dni"][first] / np.exp(-cb / cosine[first])
    assert values["dni"][last] == pytest.approx(ca * np.exp(-cb / cosine[last]), abs=0.01)

    low = values["ghi"][gap & (values["ghi_method"] == "horizon_line")]
    assert len(low) == 3
    # The horizon divides the first row; the others lie on the line to the first sun above 5°.
    rises = np.diff(values["ghi"].loc[low.index[0] : low.index[-1] + 1])
    assert 0 < rises[0] <= rises[1] == pytest.approx(rises[2], abs=0.03)


def test_dni_comes_from_the_months_quadratic_under_the_cap():
    rows = sim.clear()
    noon = 144 + 74
    rows.loc[noon + 6, "ghi"] *= 1.15
    values = gter(sim.without(rows, sim.during(rows, 1), BEAM)).values
    sky = sim.sky_of(rows)
    kt = rows["ghi"] / sky["ghi_extra"]
    kd = 0.6636 * kt**2 - 1.948 * kt + 1.234
    assert values["dni"][noon] == pytest.approx(
        (rows["ghi"] * (1 - kd) / sky["cos_zenith"])[noon], abs=0.01
    )

    day = 61
    a = -5.0445e-10 * day**3 + 1.2143e-6 * day**2 - 3.9955e-4 * day + 0.9092
    b = -1.2199e-8 * day**3 + 2.7126e-6 * day**2 + 5.6153e-4 * day + 0.2298
    cap = sky["dni_extra"] * a / (1 + b * get_relative_airmass(90 - sky["elevation"]))
    assert values["dni"][noon + 6] == pytest.approx(cap[noon + 6], abs=0.5)


def test_a_lone_spike_at_a_low_sun_is_smoothed():
    rows = dimmed(sim.clear(), 0.3)
    at = 144 + 47
    rows.loc[at, "ghi"] *= 3
    dni = gter(sim.without(rows, sim.during(rows, 1), BEAM)).values["dni"]
    assert dni[at] == pytest.approx((dni[at - 1] + dni[at + 1]) / 2, abs=0.02)


def test_the_stations_own_coefficients_fit_it_better():
    rows = sim.station("10min")
    gap = sim.during(rows, 5) | sim.during(rows, 14)
    own, seville = (
        gter(sim.without(rows, gap, BEAM), coefficients=source).values["dni"][gap]
        for source in ("own", "seville")
    )
    assert sim.rmse(own, rows["dni"][gap]) < 0.6 * sim.rmse(seville, rows["dni"][gap])


@pytest.mark.parametrize(("twin", "donor"), [(4, 4), (1, 1), (0, None)])
def test_the_donor_is_the_nearest_total_within_three_days_or_else_five(twin, donor):
    rows = sim.clear(days=9)
    is_dull = sim.during(rows, 6) | sim.during(rows, twin)
    truth = dimmed(rows, np.where(is_dull, 0.5, 1))
    neighbours = {"near": dimmed(truth, 0.7)}
    filled = gter(truth[~sim.during(rows, 6)], satellite=neighbours)
    day = filled.days.iloc[6]
    assert (day["case"], day["target_from"]) == ("discarded", "near")
    assert day["target"] == pytest.approx(truth["ghi"][sim.during(rows, 6)].sum() / 6, rel=0.01)
    if donor is None:
        assert day["donor_error"] > 0.5
        assert "misses its target" in filled.notes[0]
    else:
        assert day["donor"] == pd.Timestamp(2023, 3, 1 + donor)
        assert day["ghi"] == pytest.approx(filled.days["ghi"][donor], rel=0.01)


def test_a_donor_may_come_from_another_year():
    earlier = sim.clear(days=1, first=sim.FIRST - pd.Timedelta(days=364))
    rows = sim.clear(days=1)
    days = gter(pd.concat([earlier, sim.without(rows, sim.during(rows, 0, "12:00", "13:00"))])).days
    assert days.iloc[-1][["donor", "target_from"]].tolist() == [
        pd.Timestamp("2022-03-02"),
        "its own readings",
    ]

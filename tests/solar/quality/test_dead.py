"""Dead sensors in a simulated station, through the check itself, `qc` and `fill`."""

import numpy as np
import pytest

from tests.solar.quality.simulated import SEVILLE, during, station
from vgi_solar import fill, qc
from vgi_solar.checks.dead import is_dead
from vgi_solar.frames import COMPONENTS
from vgi_solar.series.inputs import checked_series

DEAD = "2021-03-03 11:00", "2021-03-05 13:50"
# Mean and standard deviation, in W/m².
READINGS = [(0, 0), (0.5, 0.02), (0, 4), (-5, 1), (8, 2)]


def killed(rows, names, reading=(0.5, 2), period=DEAD):
    when, random = during(rows, *period), np.random.default_rng(0)
    dead = {name: rows[name].mask(when, random.normal(*reading, len(rows))) for name in names}
    return rows.assign(**dead), when


def overcast(rows, when, index):
    ghi = rows["ghi"].mask(when, index * rows["ghi"])
    return rows.assign(ghi=ghi, dni=rows["dni"].mask(when, 0), dhi=rows["dhi"].mask(when, ghi))


def dead_ghi(rows, site=SEVILLE, **options):
    series = checked_series(rows, *site)
    return is_dead(series, series.sky["ghi_clear"], **options)


@pytest.mark.parametrize("step", ["1min", "10min", "60min"])
@pytest.mark.parametrize("reading", READINGS)
def test_a_dead_period_is_found_from_end_to_end(reading, step):
    rows = station(step=step)
    dead, when = killed(rows, ["ghi"], reading)
    assert (dead_ghi(dead) == when).all()


@pytest.mark.parametrize(
    ("measured", "names"),
    [
        (COMPONENTS, COMPONENTS),
        *((COMPONENTS, [name]) for name in COMPONENTS),
        (COMPONENTS, ["dni", "dhi"]),
        (["ghi", "dni"], ["dni"]),
        (["ghi", "dni"], ["ghi"]),
        (["ghi", "dni"], ["ghi", "dni"]),
    ],
)
def test_qc_rejects_the_dead_components_and_no_others(measured, names):
    rows = station()
    dead, when = killed(rows[["start", "end", *measured]], names)
    values = qc(dead, *SEVILLE).values
    for name in measured:
        is_rejected, is_lit = values[f"{name}_flag"] == "rejected", rows[name] > 60
        assert (is_rejected == (when & (name in names)))[is_lit].all()
    for name in names:
        assert set(values.loc[when, f"{name}_reason"].dropna()) == {"daylight"}


def test_a_beam_that_stops_with_the_ghi_is_dead_beside_a_working_diffuse():
    dead, when = killed(station(cloudy=lambda day: 0), ["ghi", "dni"])
    assert qc(dead, *SEVILLE).sound.loc[when, "dni"].isna().all()


def test_an_overcast_days_zero_dni_is_kept_even_where_the_ghi_is_dead():
    rows, day = station(cloudy=lambda day: 0), ("2021-03-03", "2021-03-03 23:50")
    dead, when = killed(overcast(rows, during(rows, *day), 0.3), ["ghi"], period=day)
    sound = qc(dead, *SEVILLE).sound
    assert sound.loc[when & (rows["ghi"] > 0), "ghi"].isna().all()
    assert sound[["dni", "dhi"]].notna().all(axis=None)


@pytest.mark.parametrize("measured", [COMPONENTS, ["ghi", "dni"]])
@pytest.mark.parametrize("index", [0.03, 0.8], ids=["darkest", "bright over snow"])
def test_days_of_overcast_are_not_dead(index, measured):
    rows = station(cloudy=lambda day: 0)
    rows = overcast(rows, during(rows, *DEAD), index)[["start", "end", *measured]]
    assert qc(rows, *SEVILLE).summary["rejected"].sum() == 0


@pytest.mark.parametrize("lat", [62, 66, 78])
def test_a_coarse_sensor_at_zero_in_polar_twilight_is_not_dead(lat):
    rows = station("2021-12-15", site=(lat, 15, 0))
    rows[COMPONENTS] = (0.05 * rows[COMPONENTS]) // 5 * 5
    assert not dead_ghi(rows, (lat, 15, 0)).any()


@pytest.mark.parametrize("unit", [0.001, 120])
def test_another_unit_is_not_dead_but_can_die(unit):
    dead, when = killed(station(), ["ghi"], period=("2021-03-01", "2021-03-03 12:00"))
    assert not dead_ghi(station().assign(ghi=station()["ghi"] * unit), any_unit=True).any()
    # Without its sign, since a large negative value is taken for a mark of a missing one.
    found = dead_ghi(dead.assign(ghi=dead["ghi"].abs() * unit), any_unit=True)
    assert (found == when)[station()["ghi"] > 60].all()


def test_a_record_that_is_dead_throughout_is_dead_in_any_unit():
    dead, _ = killed(station(), ["ghi"], period=("2021-03-01", "2021-03-08"))
    assert dead_ghi(dead, any_unit=True)[station()["ghi"] > 0].all()


@pytest.mark.parametrize("method", ["best", "gter"])
def test_fill_derives_nothing_from_dead_sensors(method):
    rows = station(days=7, step="30min")
    dead, when = killed(rows, COMPONENTS)
    gap = rows.assign(**rows[COMPONENTS].mask(when))
    found, expected = (fill(one, *SEVILLE, method=method).values for one in (dead, gap))
    assert found.equals(expected)


def test_fill_derives_nothing_from_a_dead_neighbour():
    rows = station(days=7, step="30min")[["start", "end", "ghi"]]
    neighbour, when = killed(rows, ["ghi"], period=("2021-03-03", "2021-03-03 23:50"))
    given = rows.assign(ghi=rows["ghi"].mask(when))
    filled = fill(given, *SEVILLE, neighbours={"near": neighbour}).values
    assert set(filled.loc[when & (rows["ghi"] > 60), "ghi_method"]) == {"climatology"}

"""The eight models, on their own."""

from dataclasses import fields, replace
from pathlib import Path

import numpy as np
import pandas as pd
import pvlib
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.clearsky import records
from vgi_solar.sky import conversions
from vgi_solar.sky.atmosphere import POSSIBLE
from vgi_solar.sky.conditions import Conditions
from vgi_solar.sky.default_sky import default_clear_sky
from vgi_solar.sky.models import MODELS, irradiance, out_of_range
from vgi_solar.sky.site import Site

ZENITHS = np.r_[np.linspace(0, 89, 30), 89.5, 89.9, 89.999, 90, 120, 180]
SKY = Conditions(zenith=ZENITHS, dni_extra=1367.0)
INPUTS = [name for name in POSSIBLE if name != "aod550"]


def test_they_match_a_sample_of_the_reference_values():
    rows = pd.read_csv(Path(__file__).with_name("reference_rows.csv"))
    assert records.reference_errors(rows) == pytest.approx(dict.fromkeys(MODELS, 0), abs=0.001)


def test_they_match_all_the_reference_values(data):
    rows = pd.read_csv(data / "clear_sky/reference.csv")
    assert records.reference_errors(rows) == pytest.approx(dict.fromkeys(MODELS, 0), abs=0.001)


@pytest.mark.parametrize("read", [records.palaiseau, records.cabauw])
def test_they_score_as_expected_against_measurements(data, read):
    found = records.model_scores(read(data))[["nmbe", "nrmse"]]
    np.testing.assert_allclose(found, records.expected_scores(read.__name__), atol=0.3)


@pytest.mark.filterwarnings("error::RuntimeWarning")
@given(
    air=st.fixed_dictionaries(
        {name: st.sampled_from(POSSIBLE[name]) | st.floats(*POSSIBLE[name]) for name in INPUTS}
    ),
    elevation=st.floats(-430, 6500),
)
def test_any_possible_air_gives_finite_light_by_day_and_none_at_night(air, elevation):
    for name in MODELS:
        values = np.array(irradiance(name, replace(SKY, elevation=elevation, **air)))
        assert ((values >= 0) & (values < 2500)).all(), name
        assert not values[:, ZENITHS >= 90].any()


@pytest.mark.parametrize("name", MODELS)
def test_dust_at_a_low_sun_dims_the_beam_and_leaves_some_light(name):
    low = replace(SKY, zenith=np.array([80.0, 85, 88]), alpha=0.2)
    dusty = irradiance(name, replace(low, beta=1.0, linke_turbidity=11.0))
    assert (dusty.dni < irradiance(name, low).dni).all()
    assert (dusty.ghi > 0).all()


@pytest.mark.parametrize("name", MODELS)
def test_each_depends_on_just_the_inputs_that_it_states(name):
    sky = replace(SKY, zenith=np.array([40.0]), elevation=500.0)
    usual = np.array(MODELS[name].formula(sky))
    felt = {
        key
        for key in {one.name for one in fields(sky)} - {"zenith", "true_zenith", "dni_extra"}
        if (usual != MODELS[name].formula(replace(sky, **{key: 0.9 * getattr(sky, key)}))).any()
    }
    assert felt == set(MODELS[name].inputs)


def test_input_out_of_range_is_flagged_by_day_and_held_where_a_formula_diverges():
    sky = replace(SKY, zenith=np.array([30.0, 30, 100]), alpha=0.0, beta=np.array([0.45, 2, 2]))
    assert out_of_range("ssolis", sky)["aod700"].tolist() == [False, True, False]
    assert not out_of_range("ssolis", sky)["water_cm"].any()
    at_edge, beyond, _ = irradiance("ssolis", sky).ghi
    assert beyond == pytest.approx(at_edge)


def test_a_long_array_gives_what_its_parts_give():
    beta = np.linspace(0, 0.3, 20_000)
    whole = irradiance("rest2", replace(SKY, zenith=np.full(beta.size, 50.0), beta=beta))
    part = irradiance("rest2", replace(SKY, zenith=np.full(2, 50.0), beta=beta[[0, -1]]))
    np.testing.assert_allclose(np.array(whole)[:, [0, -1]], part)


def test_turbidities_convert_both_ways():
    aod550 = conversions.aod_at(0.55, 1.3, 0.05)
    linke = conversions.linke_from_aod(aod550, 1.4, 1013.25)
    assert (aod550, linke) == pytest.approx((0.10876734, 3.17355404))
    assert conversions.aod_from_linke(linke, 1.4, 1013.25) == pytest.approx(aod550)
    assert conversions.aod_from_linke(1.5, 1.4, 1013.25) == 0
    assert conversions.beta_from_aod(aod550, 0.55, 1.3) == pytest.approx(0.05)


def test_the_typical_sky_is_ssolis_in_clean_air():
    """The diagnosis's thresholds were measured with these values."""
    (dni,) = default_clear_sky(np.zeros(1), np.sin(np.radians([[40.0]])), [Site(0, 0, 0)]).dni
    top = pvlib.irradiance.get_extra_radiation(1)
    assert dni == pytest.approx(pvlib.clearsky.simplified_solis(40, 0.04, 4, 101325, top)["dni"])

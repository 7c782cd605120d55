import numpy as np
import pandas as pd
import pytest
from pvlib import irradiance, solarposition

from tests.solar.quality.simulated import SEVILLE, during, station
from vgi_solar import InputError, hourly, kdkt
from vgi_solar.quality import curves

KT = np.random.default_rng(5).uniform(0.03, 0.9, 3000)


def test_hours_are_centred_on_true_solar_noon_and_keep_the_energy():
    rows = station("2021-11-02", 3)
    hours = hourly(rows, *SEVILLE[:2])
    noon = hours[hours["solar_time"] == "2021-11-03 12:00"].iloc[0]
    day = pd.DatetimeIndex(["2021-11-03"], tz="UTC")
    transit = solarposition.sun_rise_set_transit_spa(day, *SEVILLE[:2])["transit"].iloc[0]
    assert abs(noon["start"] + pd.Timedelta("30min") - transit) < pd.Timedelta("2s")
    joules = hours["ghi"] @ (hours["end"] - hours["start"]).dt.total_seconds()
    assert joules == pytest.approx(rows["ghi"].sum() * 600)


def test_instants_are_joined_by_the_trapezoid_rule():
    times = pd.date_range("2021-06-01", periods=97, freq="15min", tz="UTC")
    hours = hourly(pd.DataFrame({"start": times, "end": times, "ghi": np.arange(97.0)}), 40, 0)
    middle = (hours["start"] + pd.Timedelta("30min") - times[0]) / pd.Timedelta("15min")
    assert hours["ghi"][6:18].to_numpy() == pytest.approx(middle[6:18].to_numpy(), abs=0.05)


def test_an_hour_needs_its_daylight_but_not_its_night():
    rows = station(days=1, step="1min")
    whole = hourly(rows, *SEVILLE[:2]).set_index("solar_time")["ghi"]
    kept = rows[(rows["ghi"] > 1) & ~during(rows, "2021-03-01 12:30", "2021-03-01 12:39")]
    holed = hourly(kept, *SEVILLE[:2]).set_index("solar_time")["ghi"]
    assert list(holed.index[holed.isna()].hour) == [12]
    assert (holed - whole).abs().max() < 0.2


@pytest.mark.parametrize("curve", [*curves.SEVILLE["kd"].values(), curves.SEVILLE["kdd"]["linear"]])
def test_sevilles_curves_meet_their_plateaus(curve):
    kd = curve(np.linspace(0, 1.2, 1201))
    assert np.abs(np.diff(kd)).max() < 0.025
    assert kd[0] > 0.99
    assert kd[-1] < 0.11


def test_orgill_hollands_agrees_with_pvlib():
    parts = irradiance.orgill_hollands(1000 * KT, np.zeros(KT.size), 1, dni_extra=1000)
    assert curves.ORGILL_HOLLANDS(KT) == pytest.approx(parts["dhi"] / (1000 * KT))


@pytest.mark.parametrize(
    ("fit", "truth"),
    [
        *((fit, curves.SEVILLE["kd"][name]) for name, fit in curves.FAMILIES.items()),
        (curves.fit_sigmoid, curves.Sigmoid(0.98, 0.9, 3.5, -7)),
    ],
)
def test_each_family_recovers_its_own_curve_through_noise(fit, truth):
    noisy = truth(KT) + np.random.default_rng(6).normal(0, 0.03, KT.size)
    assert np.abs(fit(KT, noisy)(KT) - truth(KT)).max() < 0.04
    assert fit(KT[:20], noisy[:20]) is None


def test_models_are_ranked_by_their_residuals_on_the_kept_hours():
    rows = station(days=40, step="30min", cloudy=lambda day: 1)
    rows.loc[during(rows, "2021-03-03", "2021-03-04"), "dhi"] = 2500
    fitted = kdkt(rows, *SEVILLE)
    models = fitted.models[fitted.models["target"] == "kd"]
    assert len(models) == 9
    assert models["resnorm"].is_monotonic_increasing
    assert models["is_fitted"].iloc[0]
    hours = fitted.hours.dropna()
    assert hours["kd"].max() <= 1.01
    assert np.sum((fitted.predict(hours["kt"]) - hours["kd"]) ** 2) == pytest.approx(
        models["resnorm"].iloc[0]
    )
    with pytest.raises(InputError, match="kd/seville_cubic"):
        fitted.predict(0.5, "erbs")


def test_a_day_ranks_the_published_models_and_ghi_alone_is_refused():
    rows = station(days=1)
    fitted = kdkt(rows.drop(columns="dhi"), *SEVILLE)
    assert set(fitted.models["model"]) == {"seville_linear", "orgill_hollands"}
    assert "too few" in fitted.notes[0]
    with pytest.raises(InputError, match="only GHI"):
        kdkt(rows[["start", "end", "ghi"]], *SEVILLE)

"""Real faults are found, and sound stations are left alone."""

import pytest

import vgi_solar


def load(folder, stamp, codes=None, **products):
    stations = vgi_solar.read_stations(folder / "stations.csv")

    def series(name):
        rows = vgi_solar.read_series(folder / f"{name}.csv.gz", stamp=stamp)
        return rows[rows["station"].isin(codes or stations["code"])]

    return stations, series("ground"), {name: series(file) for name, file in products.items()}


def test_the_whole_surfrad_records_have_no_fault(data):
    diagnosis = vgi_solar.diagnose(*load(data / "networks/surfrad", "end", nsrdb="satellite"))
    assert diagnosis.findings["message"].tolist() == []
    assert diagnosis.stations["grade"].tolist() == ["A"] * 4


def test_the_late_clock_at_buenos_aires(data):
    found = vgi_solar.diagnose(
        *load(data / "networks/argentina_hourly", "start", cams="satellite")
    ).findings
    (clock,) = found[found["kind"] == "clock"].itertuples()
    assert clock.station.endswith(".bsa")
    assert clock.size == pytest.approx(28, abs=7)
    assert (clock.start.year, clock.end.year) == (2014, 2022)
    assert found.drop(clock.Index)["impact"].sum() < 2


def test_el_rosal_is_put_down_to_cams(data):
    folder = data / "networks/argentina_15min"
    diagnosis = vgi_solar.diagnose(
        *load(folder, "start", ["ero"], cams="satellite", lsasaf="satellite_lsasaf")
    )
    (finding,) = diagnosis.findings.itertuples()
    assert (finding.kind, finding.evidence) == ("reference", "cams, lsasaf")
    assert finding.size == pytest.approx(0.76, abs=0.03)
    assert diagnosis.stations.set_index("code").loc["ero", "grade"] == "A"


def test_the_morning_shade_in_palo_alto_with_no_satellite(data):
    found = vgi_solar.check(vgi_solar.read_series(data / "amateur/wunderground"), 37.4, -122.1)
    shade = found.findings.set_index("kind").loc["shade"]
    assert 70 < shade["azimuth"] < 110
    assert shade["evidence"] == "clear sky"
    assert not {"clock", "tilt"} & set(found.findings["kind"])


def test_madrid_is_graded_from_neighbours_and_the_clear_sky(data):
    stations, ground, _ = load(data / "networks/madrid_hourly", "end")
    diagnosis = vgi_solar.diagnose(stations, ground)
    graded = diagnosis.stations.set_index("code")
    assert set(graded["grade"]) <= set("ABCD")
    assert set(graded["grade_evidence"]) == {"neighbours, clear sky"}
    # Nobody has labelled its faults, but no weather lifts a total 30 % above the others'.
    means = ground.groupby("station")["ghi"].mean()
    assert sorted(graded.loc[means.index[means > 1.3 * means.median()], "grade"]) == ["D", "D"]
    assert (graded["grade"] == "A").sum() >= len(graded) / 3

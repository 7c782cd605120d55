import pytest

from vgi_gis.positions import position_issues

SPANISH = [(40.4, -3.7), (41.4, 2.2), (37.4, -6.0)]


def issue(lat, lon, code="x", country=None, others=SPANISH):
    lats, lons = zip(*others, (lat, lon), strict=True)
    *rest, last = position_issues(["n"] * len(others) + [code], lats, lons, country)
    assert rest == [None] * len(others)
    return last


@pytest.mark.parametrize(("lat", "lon"), [(42.6, 5.6), (-42.6, -5.6), (-5.6, 42.6), (5.6, -42.6)])
def test_a_slip_is_found_with_its_repair(lat, lon):
    assert issue(lat, lon).endswith("lat 42.6, lon -5.6.")


def test_the_code_names_the_province():
    assert issue(40.4, -3.7, "ESMAD2800000028009A") is None
    assert (
        issue(41.4, 2.2, "ESMAD2800000028009A")
        == "It lies more than 15 km outside the province of Madrid."
    )
    assert "Portugal" in issue(40.4, -3.7, "PTNOR1300000004000A")


def test_the_tolerance_is_15_km():
    # Estaca de Bares, Spain's northern tip, is at 43.79 N.
    assert issue(43.90, -7.69, country="Spain") is None
    assert issue(43.95, -7.69, country="Spain") is not None


def test_a_station_abroad_is_doubtful_only_if_the_country_is_declared():
    assert issue(38.72, -9.14) is None
    assert "Spain" in issue(38.72, -9.14, country="Spain")


def test_an_international_network_has_only_null_island_to_fear():
    abroad = [(48.9, 2.4), (-34.6, -58.5)]
    assert issue(35.7, 139.7, others=abroad) is None
    assert "unset" in issue(0, 0, others=abroad)


def test_a_network_can_be_declared_international():
    assert "most of its network" in issue(43.3, 5.4)
    assert issue(43.3, 5.4, country="any") is None

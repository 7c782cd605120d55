import pytest

from vgi_solar import InputError, read_series


def ghi(values, heading="ghi", delimiter=";", **options):
    rows = [f"{1623592800 + 600 * n}{delimiter}{value}" for n, value in enumerate(values)]
    return read_series("\n".join([f"time{delimiter}{heading}", *rows]).encode(), **options)[
        "ghi"
    ].tolist()


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        (["1.012", "12,5"], 1012),
        (["1.012", "12.5"], 1.012),
        (["1,012", "0,125"], 1.012),
        (["1.012", "812.250"], 1.012),
        (["1.012", *range(800, 812)], 1012),
        (["1,012", *range(800, 812)], 1012),
        (["1.0125E+03"], 1012.5),
        (["１２"], 12),
    ],
)
def test_the_other_numbers_settle_the_mark(values, expected):
    assert ghi(values, step="10min")[0] == expected


def test_a_mark_in_true_doubt_needs_the_option():
    with pytest.raises(InputError, match=r"line 3.*'1\.012'.*--decimal"):
        ghi(["812", "1.012"])
    assert ghi(["812", "1.012"], decimal="comma") == [812, 1012]
    assert ghi(["812", "1.012"], decimal="point") == [812, 1.012]
    assert ghi(["812", "1.012"], delimiter=",") == [812, 1.012]
    assert ghi(["1.012", *range(800, 812)], delimiter=",")[0] == 1012


@pytest.mark.filterwarnings("error")
def test_missing_is_absent_never_zero():
    assert ghi([5, "", "--", "NaN", "n/a", -999, -99.9, 9999, -2, 0]) == [5, -2, 0]
    assert ghi([0.5, 9999, -9.99], unit="kW/m2") == [500]
    assert ghi([9999, 12], unit="lux") == pytest.approx([9999 / 126.7, 12 / 126.7])


@pytest.mark.parametrize(
    ("unit", "value"),
    [
        ("W m-2", 500),
        ("kW/m²", 0.5),
        ("kJ/m2", 300),
        ("J/cm2", 30),
        ("10 kJ/m^2", 30),
        ("MJ/m2", 0.3),
        ("Wh/m2", 500 / 6),
        ("lux", 63350),
    ],
)
def test_units_come_from_the_option_or_the_heading(unit, value):
    assert ghi([value] * 2, unit=unit) == pytest.approx([500] * 2)
    assert ghi([value] * 2, f"Radiación [{unit}]") == pytest.approx([500] * 2)


@pytest.mark.parametrize(
    ("heading", "options", "message"),
    [
        ("ghi (cal/cm2)", {}, "--unit"),
        ("GHI (0.1 W/m2)", {}, "--unit"),
        ("GHI x10 W/m2", {}, "--unit"),
        ("GHI (kW)", {}, "--unit"),
        ("ghi", {"unit": "suns"}, "--unit 'suns'"),
        ("ghi", {"unit": "Wh/m2", "stamp": "instant"}, "needs an interval"),
        ("ghi", {"step": "10"}, "--step '10'"),
        ("ghi", {"stamp": "begin"}, "--stamp"),
    ],
)
def test_bad_options_and_units(heading, options, message):
    with pytest.raises(InputError, match=message):
        ghi([1, 2], heading, **options)

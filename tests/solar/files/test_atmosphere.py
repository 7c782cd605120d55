"""Files of the atmosphere."""

import numpy as np
import pandas as pd
import pvlib
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from vgi_solar import InputError, UnreadableRowsWarning, clear_sky, read_atmosphere

NOON = "2024-06-01T12:00Z"
# Made up, in AERONET's layout.
AERONET = """AERONET Version 3;
Version 3: AOD Level 1.5
All Points,UNITS can be found at,,, the network's site
AERONET_Site,Date(dd:mm:yyyy),Time(hh:mm:ss),AOD_675nm,AOD_500nm,AOD_Empty,AOD_Empty,\
Precipitable_Water(cm),440-870_Angstrom_Exponent,Site_Latitude(Degrees),Site_Longitude(Degrees),\
Ozone(Dobson),NO2(Dobson)
Roof,02:06:2024,10:00:00,0.100000,0.220000,-999.,-999.,1.500000,1.000000,37.4,-6.0,320.0,0.2
Roof,02:06:2024,10:05:30,0.110000,-999.000000,-999.,-999.,-999.000000,1.000000,37.4,-6.0,320.0,0.2
"""


def read(text, **options):
    return read_atmosphere(text.encode(), **options)


@pytest.mark.parametrize(
    ("heading", "written", "name", "value"),
    [
        ("water_cm", 1.5, "water_cm", 1.5),
        ("Precipitable water (mm)", 8, "water_cm", 0.8),
        ("tcwv", 15, "water_cm", 1.5),
        ("Ozone [DU]", 320, "ozone_atmcm", 0.32),
        ("gtco3", 0.00642, "ozone_atmcm", 0.3),
        ("NO2 (kg/m²)", 3.76e-6, "no2_atmcm", 0.0002),
        ("pressure (Pa)", 95000, "pressure_hpa", 950),
        ("AOD_700nm", 0.1, "aod550", 0.1 * (700 / 550) ** 1.3),
    ],
)
def test_units_and_wavelengths_are_converted(heading, written, name, value):
    assert read(f"time,{heading}\n{NOON},{written}\n")[name].item() == pytest.approx(value)


def test_a_spreadsheets_table():
    rows = read(
        "Estación;;\nFecha;Hora;Alpha;aod550;Beat\n13/06/2024;14:10;;0,2;1\n13/06/2024;14:00;1,1;-999;1\n",
        tz="Europe/Madrid",
    )
    assert rows["time"].dt.strftime("%H:%M").tolist() == ["12:00", "12:10"]
    np.testing.assert_equal(rows[["alpha", "aod550"]].to_numpy(), [[1.1, np.nan], [np.nan, 0.2]])
    assert "Passed over the columns 'Beat'." in rows.attrs["notes"]


@settings(max_examples=15)
@given(st.lists(st.floats(0, 5).map(lambda x: round(x, 4)), min_size=1, max_size=5), st.booleans())
def test_values_come_back_as_written(values, is_spanish):
    rows = pd.DataFrame(
        {"time": pd.date_range(NOON, periods=len(values), freq="1h"), "beta": values}
    )
    style = {"sep": ";", "decimal": ","} if is_spanish else {}
    assert read(rows[::-1].to_csv(index=False, **style))["beta"].tolist() == values


def test_an_impossible_value_is_dropped_alone():
    with pytest.warns(UnreadableRowsWarning, match="line 3: albedo lies from 0 to 1"):
        rows = read(f"time,beta,albedo\n{NOON},0.1,0.2\n2024-06-02T12:00Z,0.3,7\n")
    np.testing.assert_equal(rows[["beta", "albedo"]].to_numpy(), [[0.1, 0.2], [0.3, np.nan]])


def test_aeronet_is_in_utc_with_the_nearest_wavelength_carried_to_550_nm():
    rows = read(AERONET, tz="Asia/Tokyo")
    assert rows["time"].iloc[1] == pd.Timestamp("2024-06-02T10:05:30Z")
    assert rows["aod550"].tolist() == pytest.approx([0.2, 0.135])
    assert rows.loc[0, ["water_cm", "ozone_atmcm", "no2_atmcm"]].tolist() == [1.5, 0.32, 0.0002]
    assert "km away" in clear_sky(40, -3, 600, atmosphere=rows).attrs["notes"][0]


def test_aeronets_daily_averages_are_known_only_at_the_days_end():
    rows = read(AERONET.replace("All Points", "Daily Averages"))
    assert (rows["end"] == pd.Timestamp("2024-06-03T00:00Z")).all()


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (f"time,ghi\n{NOON},800\n", "any of alpha, beta"),
        ("time,beta\n2024-06-01 12:00,0.1\n", "pass --tz"),
        (f"time,water_cm\n{NOON},25\n", "line 2: water_cm .* check its unit"),
        (f"time,beta\n{NOON},\n", "no row has a value"),
        (AERONET.replace("Roof", "Tower", 1), "2 sites"),
    ],
)
def test_refusals(text, words):
    with pytest.raises(InputError, match=words):
        read(text)


@pytest.mark.parametrize(
    ("name", "count"),
    [
        ("clear_sky/aeronet_sp_each_2019.lev20", 144),
        ("captures/aeronet/aod15_v3_mauna_loa.txt", 562),
    ],
)
def test_real_aeronet_files(data, name, count):
    rows = read_atmosphere(data / name)
    assert len(rows) == count
    assert (clear_sky(*rows.attrs["site"], atmosphere=rows)["dni"] > 100).all()


@pytest.mark.parametrize("service", ["mcclear", "radiation"])
def test_rest2_under_a_real_cams_atmosphere_is_near_mcclear(data, service):
    path = data / f"captures/cams/cams_{service}_1min_verbose.csv"
    rows = read_atmosphere(path)
    first = rows.loc[0, ["aod550", "water_cm", "ozone_atmcm", "albedo"]].tolist()
    assert first == pytest.approx([0.0716, 1.77962, 0.3410221, 0.1359])
    modelled = clear_sky(*rows.attrs["site"], 39, atmosphere=rows)
    mcclear, _ = pvlib.iotools.read_cams(path)
    np.testing.assert_allclose(modelled[["ghi", "dni"]], mcclear[["ghi_clear", "dni_clear"]], 0.02)
    with pytest.raises(InputError, match="verbose mode"):
        read_atmosphere(data / f"captures/cams/cams_{service}_monthly.csv")

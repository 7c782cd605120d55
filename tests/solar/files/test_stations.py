import geopandas as gpd
import pandas as pd
import pytest

from tests.support import STATIONS
from vgi_solar import InputError, UnreadableRowsWarning, read_stations
from vgi_solar.files.columns.coordinates import parse_coordinate

LIST = (
    "code;name;network;lat;lon\n007;Ávila;AEMET;40.6566;-4.6812\n008;Soria;aemet;41.7636;-2.4649\n"
)


@pytest.mark.parametrize(
    "text",
    [
        "-3.51",
        "−3,51",
        "3.51 W",
        "W3.51",
        "3,51º O",
        "3°30'36\"W",
        "3º 30' 36,0'' W",
        "-3 30 36",
        "3:30:36 w",
        "3° 30.6′ W",
        "033036W",
        "033036000W",
        "-3.51E+00",
    ],
)
def test_ways_to_write_a_longitude(text):
    assert parse_coordinate(text, "lon").degrees == pytest.approx(-3.51)


def test_the_sign_of_zero_degrees_and_the_precision():
    assert parse_coordinate("-0 30", "lon") == (-0.5, 1 / 60)
    assert parse_coordinate("40.50", "lat") == (40.5, 0.01)


@pytest.mark.parametrize("text", ["", "91", "3 W", "40 75 00", "-40 N", "nan", "40.5.1", "4481011"])
def test_what_is_no_latitude(text):
    with pytest.raises(ValueError, match=";"):
        parse_coordinate(text, "lat")


def test_spanish_headings_and_a_default_network():
    text = "Código;Estación;Latitud;Longitud;Altitud\n007;Ávila;40,65;-4,68;1.130 m\n"
    (row,) = read_stations(text.encode(), network="Red").itertuples()
    assert (row.station, row.name, row.lat, row.elevation) == ("red.007", "Ávila", 40.65, 1130)
    with pytest.raises(InputError, match="--network"):
        read_stations(text.encode())


def test_a_repeated_station_keeps_its_finer_position():
    stations = read_stations(LIST.replace("007;", "007;;aemet;40.7;-4.7\n007;").encode())
    assert stations[["station", "name", "lat"]].iloc[0].tolist() == ["aemet.007", "Ávila", 40.6566]
    assert len(stations) == 2


@pytest.mark.parametrize(
    ("row", "fault"),
    [
        ("007;x;aemet;43.1234;-4.6812", "another position"),
        ("9;x;aemet;139.7;35.7", "swapped"),
        ("2,8E+07;x;aemet;40;-3", "as a number"),
        ("Total;;aemet;82.4;-7.1", "totals"),
    ],
)
def test_a_bad_row_is_shown(row, fault):
    with pytest.warns(UnreadableRowsWarning, match=f"line 4: .*{fault}"):
        assert len(read_stations((LIST + row).encode())) == 2


@pytest.mark.parametrize("name", ["s.geojson", "s.gpkg"])
@pytest.mark.parametrize("crs", [4326, 25830])
def test_point_layers(name, crs):
    points = gpd.points_from_xy(STATIONS["lon"], STATIONS["lat"], crs=4326)
    gpd.GeoDataFrame(STATIONS.drop(columns=["lat", "lon"]), geometry=points).to_crs(crs).to_file(
        name
    )
    expected = read_stations(STATIONS.to_csv(index=False).encode())
    pd.testing.assert_frame_equal(read_stations(name), expected)


def test_an_agencys_own_list_in_degrees_minutes_and_seconds(data):
    folder = data / "networks/madrid_hourly"
    published = read_stations(folder / "stations_as_published.csv", network="madrid")
    columns = ["station", "lat", "lon", "elevation"]
    pd.testing.assert_frame_equal(
        published[columns], read_stations(folder / "stations.csv")[columns], atol=1e-5, rtol=0
    )


@pytest.mark.parametrize(
    "text",
    [
        "code;Latitud (N);Longitud (W)\n7;40,5;3,75",
        "code;lat;lon;EW\n7;40.5;3.75;W",
        "code;lat;lat_min;lon;lon_min\n7;40;30;-3;45",
        "code;lat (N/S);lon (E/W)\n7;40.5;-3.75",
        "ID;Estación;Latitud;Longitud\n7;Retiro;40,5;-3,75",
    ],
)
def test_positions_and_codes_over_several_columns(text):
    assert read_stations(text.encode(), network="n").loc[0, ["code", "lat", "lon"]].tolist() == [
        "7",
        40.5,
        -3.75,
    ]

import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from vgi_gis.areas import Grid, areas_at, frame_around, outline
from vgi_gis.meteosat import pixel_length_km


def ids(lon, pixel_km, grid=None):
    return {area.group_by: area.group_id for area in areas_at(lon, pixel_km, grid or Grid())}


def test_a_pixel_is_the_sampling_distance_below_the_satellite_and_absent_off_the_disc():
    lengths = pixel_length_km([0, 40.1], [0, -105.2])
    assert lengths[0] == pytest.approx(3.000403, abs=1e-4)
    assert np.isnan(lengths[1])


@pytest.mark.parametrize(
    ("lon", "west"), [(-5, "-5"), (-5.001, "-10"), (0, "0"), (-0.0, "0"), (180, "-180")]
)
def test_longitude_bands_are_closed_on_the_west(lon, west):
    assert ids(lon, np.nan) == {"longitude": west}


def test_cells_without_a_letter_are_named_by_their_bands():
    assert ids(-3, 4.6)["cell"] == "C"
    assert ids(-62, 7.9)["cell"] == "65W-60W_7.5km"
    assert ids(-3, 4.6, Grid(10, 0.5))["cell"] == "10W-0_4.5km"


def test_subcells_quarter_a_cell():
    quarters = [ids(lon, pixel)["subcell"] for pixel in (4.6, 4.8) for lon in (-4, -1)]
    assert quarters == ["C.1", "C.2", "C.3", "C.4"]


@given(st.floats(-55, 55), st.floats(-60, 60))
def test_every_outline_holds_its_station(lat, lon):
    frame = frame_around(pd.Series([lat]), pd.Series([lon]), Grid())
    for area in areas_at(lon, float(pixel_length_km(lat, lon)), Grid()):
        shape = outline(area, frame)
        assert shape.is_valid
        assert shape.distance(shapely.Point(lon, lat)) < 0.005

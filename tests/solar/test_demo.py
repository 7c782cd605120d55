import numpy as np
import pandas as pd

from vgi_solar import read_stations
from vgi_solar.demo.fill import STATIONS_FILE
from vgi_solar.demo.simulate import FAULTS, simulate
from vgi_solar.demo.weather import Clouds


def test_neighbours_share_their_clouds():
    lat, lon = np.array([41.40, 41.42, 28.4]), np.array([2.20, 2.22, -16.3])
    at_ground, _ = Clouds(np.random.default_rng(0)).transmission(lat, lon, np.arange(5000.0) * 900)
    _, near, far = np.corrcoef(at_ground)[0]
    assert near > 0.9
    assert abs(far) < 0.5


def test_the_faulty_stations_have_the_largest_errors():
    stations = read_stations(STATIONS_FILE)
    stations = stations[stations["station"].isin(FAULTS) | (stations.index % 10 == 0)]
    ground, satellite = simulate(stations)
    both = ground.merge(satellite, on=["station", "time"])
    squares = ((both["ghi_x"] - both["ghi_y"]) ** 2).groupby(both["station"]).mean()
    assert set(squares.nlargest(len(FAULTS)).index) == set(FAULTS)
    assert ground["time"].dt.date.nunique() == 60
    pd.testing.assert_frame_equal(simulate(stations)[0], ground)

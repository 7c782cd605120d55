"""A store of 16 simulated stations 30 km apart, for six days across a month's end."""

import pandas as pd

from tests.solar.network import simulated

# The northern row is of a network that a source's name can withhold. `s12` has no readings.
PLACES = simulated.stations().assign(network=["net"] * 12 + ["meteoclimatic"] * 4)
TRUTH = simulated.readings(PLACES, days=6, first="2021-05-28").round({"ghi": 1})
GROUND = TRUTH[TRUTH["station"] != "s12"]
CLOUDY_NOON = pd.Timestamp("2021-05-29T12:00Z")


def dense_store(folder):
    return simulated.stored(folder, PLACES, GROUND)

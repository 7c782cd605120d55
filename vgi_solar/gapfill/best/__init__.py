"""The default method: a first guess, corrected by models trained on the station's own data."""

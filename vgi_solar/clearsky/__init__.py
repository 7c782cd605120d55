"""Run the published clear-sky models, rank them at a station, and forecast with them."""

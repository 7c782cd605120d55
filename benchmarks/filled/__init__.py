"""Score the collection `filled`, and time `vgi-solar run`."""

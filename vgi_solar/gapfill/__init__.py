"""Fill the gaps in one station's GHI, DNI and DHI, and measure the error of doing so.

A series goes through `filler.prepare` (quality control, a row for every step, references), then
through `best` or `gter`, and `filling` or `uncertainty` reports on the result.
"""

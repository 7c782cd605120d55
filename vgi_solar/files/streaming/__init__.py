"""A quicker reader for large, clean tables, in memory that does not grow with the file.

It gives what the general reader gives, notes included, or declines the file. `blocks` splits a
file, `cells` parses it strictly, `sorting` regroups it by station, and `reader` joins the three.
"""

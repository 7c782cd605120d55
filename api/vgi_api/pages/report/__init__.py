"""The report on a whole store. `page` puts it together.

`results` and `series` read the store, `tally` and `comparison` calculate, `charts` and `maps` draw,
and each module of `sections` words a part of the page.
"""

"""The report on a whole store.

`results` and `series` read the store, `comparison` sets the networks against the official one, each
module of `sections` writes a part of the text, and `page` puts them together.
"""

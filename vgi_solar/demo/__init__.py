"""Two networks to try vgi-solar on: `spain`, which is simulated, and `madrid`, which is real.

Each module offers `fill(store)` and `holds_other_data(connection)`.
"""

"""Geometry for vgi-solar: bands, cells, coverage, boundaries and position checks.

Internal. The supported Python interface is what ``vgi_solar`` exports.
"""

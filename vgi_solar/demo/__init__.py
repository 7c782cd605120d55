"""Simulated irradiance at the 240 sites of the 2011 study, for trying vgi-solar out.

stations.csv holds the published positions (Gutiérrez Corea, 2011, tables 13 and 14), the four
wrong ones included. No irradiance here was measured.
"""

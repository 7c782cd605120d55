"""Tests of one series against the sun: its clock, stuck values, limits and spikes."""

"""Matplotlib figures for the written pages."""

"""Irradiance under a cloudless sky."""

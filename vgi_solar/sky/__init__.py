"""The sun's position and the clear sky at a site."""

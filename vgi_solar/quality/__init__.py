"""Quality control of a station that measures GHI, and perhaps DNI and DHI; Kd-Kt models."""

"""Quality control of one station's GHI, DNI and DHI, with hourly means and Kd-Kt models."""

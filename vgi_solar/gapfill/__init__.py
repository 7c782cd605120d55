"""Complete a station's GHI, DNI and DHI, and measure how far the result can be trusted."""

"""The network validation of Gutiérrez Corea (2011).

`align` pairs a station's readings with its estimates, `flags` marks the outliers of each network,
and `scores` tabulates the errors. `pipeline` runs the last two over all the stations.
"""

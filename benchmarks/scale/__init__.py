"""Time the store at the size of the 2011 study, and at ten times that. All data are simulated."""

"""Say what is wrong with a station. `examine` weighs the faults; each has its own module."""

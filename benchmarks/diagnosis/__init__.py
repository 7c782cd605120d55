"""Plant faults in real records, and score the diagnosis."""

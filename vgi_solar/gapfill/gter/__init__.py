"""The method of the GTER group's station in Seville, and its study of the errors."""

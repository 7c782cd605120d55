"""The network validation of Gutiérrez Corea (2011): align, flag, group and score."""

"""The series type that every engine takes and returns, with resampling, steps and scores."""

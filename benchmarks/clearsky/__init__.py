"""The accuracy, speed and memory of the clear-sky engine."""

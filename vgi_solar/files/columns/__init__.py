"""From cells of text to times and values."""

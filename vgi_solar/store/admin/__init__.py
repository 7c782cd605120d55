"""Back up and copy whole stores."""

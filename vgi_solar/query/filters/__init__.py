"""From CQL2 and FES filters to SQL."""

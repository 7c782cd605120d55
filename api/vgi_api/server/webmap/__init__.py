"""The map at `/`, and its station panel, which `check -o` also writes as one file."""

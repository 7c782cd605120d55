"""Run the engines over a store."""

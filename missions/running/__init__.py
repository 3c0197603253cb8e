"""Runs a checked mission on a backend, and says how it went."""

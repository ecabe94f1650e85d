"""Simulated quotes and orders. Everything here is seeded, and none of it is market data."""

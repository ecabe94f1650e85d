"""Tables in memory: the frames of pandas and polars, and Arrow's tables."""

"""Prices, times, symbols and limits, with their errors."""

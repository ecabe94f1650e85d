"""Builds the wheel. docs/building.md describes it."""

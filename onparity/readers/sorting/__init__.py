"""Batches in time order: sorted, merged and checked."""

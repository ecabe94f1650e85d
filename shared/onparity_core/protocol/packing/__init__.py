"""Batches: quotes and best prices as packed rows, with all other messages in their places."""

"""Batches: quotes, orders and what they cause as packed rows, with other messages among them."""

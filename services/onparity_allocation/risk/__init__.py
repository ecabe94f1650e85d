"""The limits that an order or a quote must stay within."""

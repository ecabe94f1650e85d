"""The same quotes and orders under several sets of rules."""

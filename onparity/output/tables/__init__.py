"""The output tables: their columns, written and read back."""

"""An order's life, and when each event gets its turn."""

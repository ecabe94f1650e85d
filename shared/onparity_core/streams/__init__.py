"""The one runtime that carries every service over Redis streams, exactly once."""

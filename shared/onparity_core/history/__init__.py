"""Orders and trades in SQLite, to be looked up by member, class and time."""

"""Files as people have them, read as events in bounded memory."""

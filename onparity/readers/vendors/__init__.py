"""What each vendor calls its columns, markets and units."""

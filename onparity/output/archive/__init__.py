"""What lets a folder be taken up again: its manifest, its index and its upgrades."""

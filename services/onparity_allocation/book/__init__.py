"""What is kept: each side of each series, its orders and quotes, and each class's own state."""

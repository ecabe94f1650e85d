"""Orders and quotes against the book: matching, AUTO-X and what wakes resting orders."""

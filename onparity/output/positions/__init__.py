"""What each member holds, and its profit."""

"""From users' text to events and settings."""

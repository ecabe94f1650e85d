"""The settings, the programs, and what follows from them for a class."""

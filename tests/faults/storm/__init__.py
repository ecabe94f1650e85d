"""The real runners, feeder and archive in one process, on a real server, under seeded faults."""

"""What a service is: a deterministic state machine, its snapshot and its measures."""

"""The load test: a fixed schedule in, and every answer timed from when its order was due."""

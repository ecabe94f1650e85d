"""The exchange's records as files, and the summary of a run."""

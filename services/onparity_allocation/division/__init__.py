"""Who gets how many contracts at one price. It changes nothing."""

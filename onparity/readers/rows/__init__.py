"""From a table's rows to quotes, events and volumes."""

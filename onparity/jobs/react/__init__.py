"""A comparison in which quoters, customers and other markets react. docs/react.md describes it."""

"""What happens to an order or a quote."""

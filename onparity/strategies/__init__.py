"""Users' own traders: what they are told, what they may do, and an exchange that runs them."""

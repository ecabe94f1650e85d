"""What a user asks for, from start to end. A job neither parses flags nor prints."""

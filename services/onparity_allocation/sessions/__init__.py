"""What starts and stops trading: halts, the opening, timers and the day's end."""

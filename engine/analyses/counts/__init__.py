"""What national death counts show at the highest ages."""

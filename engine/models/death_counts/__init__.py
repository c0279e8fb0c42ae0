"""What national counts of deaths show at the highest ages."""

"""Extreme-value models of the highest ages (Musonere)."""

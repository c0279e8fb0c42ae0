"""Weon's age-dependent Weibull shape, and the limit that follows from it."""

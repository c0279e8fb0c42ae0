"""Extreme value models of the highest ages, after Musonere (2020), and their test for a limit."""

"""Survival at the highest ages from individual records (Pearce and Raftery, section 2)."""

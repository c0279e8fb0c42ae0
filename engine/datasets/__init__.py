"""The kinds of data, and the conventions for dates."""

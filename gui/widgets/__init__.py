"""Building blocks and the theme."""

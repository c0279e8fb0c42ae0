"""One analysis tab."""

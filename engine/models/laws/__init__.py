"""The one catalogue of laws of mortality."""

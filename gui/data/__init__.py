"""The Data tab, corrections and their dialogs."""

"""Figures, tables and reports to disk."""

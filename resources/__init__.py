"""Icon, style, fonts and help pages."""

"""The window, and the drawing of figures and reports."""

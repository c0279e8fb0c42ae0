"""The application, its window, and what every tab shares."""

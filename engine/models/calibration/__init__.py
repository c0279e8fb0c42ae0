"""The calibration of the population projection to counted deaths at 110."""

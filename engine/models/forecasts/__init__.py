"""Forecasts of the highest age: the interface that every method meets, and their hindcast and scoring."""

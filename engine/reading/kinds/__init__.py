"""From a tidy table to a dataset, with its checks of sense."""

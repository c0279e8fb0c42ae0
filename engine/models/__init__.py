"""The demography, on arrays. A model reads no file, writes no sentence and draws no figure."""

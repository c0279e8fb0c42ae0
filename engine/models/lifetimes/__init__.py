"""Individual lifetimes under truncation and censoring."""

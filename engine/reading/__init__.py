"""From bytes to a dataset, in four stages: containers, shapes, values and kinds. The words are in vocabulary."""

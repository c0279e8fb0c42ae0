"""One maximum-likelihood fitter, with profile intervals, tests and lifetime distributions."""

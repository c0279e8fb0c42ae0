"""The laws of mortality, for every model and analysis.

- `law`: what a law must state, and what follows from it.
- `catalogue`: the laws with a fixed number of parameters, and the listing of them all.
- `piecewise`: two laws with a parameter for each range of age.
- `linearised`: four laws without a limit, written so that least squares can fit them to a life table.
- `poisson`: a law fitted to deaths and exposures by age.
- `makeham_ridge`: a short cut in fitting the Gompertz-Makeham law.
"""

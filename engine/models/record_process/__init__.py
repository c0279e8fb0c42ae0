"""The age of the world's oldest person as a Markov process.

The source, whose equation numbers are used throughout, is Kiss, Németh and Vető, "Modelling the age distribution of
longevity leaders".
"""

"""The age of the world's oldest person as a Markov process (Kiss, Németh and Vető)."""

"""The distribution of the maximum reported age at death (Pearce and Raftery 2021)."""

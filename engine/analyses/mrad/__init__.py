"""The forecast of the maximum reported age at death (Pearce and Raftery, section 3)."""

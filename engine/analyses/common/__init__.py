"""The settings, sentences and figures that several analyses share."""

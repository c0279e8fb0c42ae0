"""The cohort-component projection of the people who reach 110."""

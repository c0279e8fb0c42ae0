"""Weon's (2004) curve and ultimate limit, and the null life tables that are their control."""

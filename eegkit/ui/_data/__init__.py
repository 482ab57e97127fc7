"""Choosing data: public, simulated or uploaded."""

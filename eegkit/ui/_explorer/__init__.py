"""Figures that follow their controls."""

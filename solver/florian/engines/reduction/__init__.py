"""Chooses the measures that lower a risk most, by branch and bound on its decision diagrams."""

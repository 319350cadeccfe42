"""Solvers run against each other."""

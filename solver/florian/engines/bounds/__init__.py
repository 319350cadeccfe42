"""Proved bounds on a probability, where the exact diagram does not fit."""

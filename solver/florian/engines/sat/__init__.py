"""Clauses, and the questions that a SAT solver answers."""

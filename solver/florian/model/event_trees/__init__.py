"""Event trees: their forks and sequences, their flag sets, and their lines as they are drawn."""

"""Weak and strong points (minimal cut and path sets), and what is counted over them.

One request passes through `request`, `ranking`, `search` and `verify`. `stream` leads it through them.
"""

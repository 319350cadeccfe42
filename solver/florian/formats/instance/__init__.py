"""Florian's own instance format: TOML that holds a model or points to one, with prices and named states."""

"""SAPHIRE's files."""

"""File formats: one module per format, on one shared text reader and one shared table reader."""

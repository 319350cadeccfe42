"""The release of Florian."""

__version__ = "1.0.0"

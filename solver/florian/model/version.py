"""The release of Florian."""

__version__ = "1.1.0"

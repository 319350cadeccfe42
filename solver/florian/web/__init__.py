"""The local risk monitor. It needs the `web` extra."""

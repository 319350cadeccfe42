"""Views written out: to a terminal, as JSON, CSV or HTML, and as files for other tools."""

"""One module per question. Each picks an engine, checks its answer and returns a frozen result."""

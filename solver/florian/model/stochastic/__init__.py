"""Where probabilities come from: expressions, failure laws and common causes."""

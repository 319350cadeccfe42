"""Risk in numbers: probabilities, importances and the sequences of event trees."""

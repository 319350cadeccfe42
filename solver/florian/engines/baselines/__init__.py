"""Methods as the textbooks give them, to measure the other engines against."""

"""`reduce`: the least risk for a budget, and the cheapest way under a limit."""

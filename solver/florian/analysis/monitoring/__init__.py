"""The risk of state after state: the meter, and the profile of a schedule."""

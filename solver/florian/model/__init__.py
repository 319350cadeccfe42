"""The immutable risk system, its state, prices and event trees. No solver and no I/O."""

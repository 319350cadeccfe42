"""The back ends that find the best choice of leaves."""

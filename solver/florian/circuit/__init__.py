"""A model as an acyclic circuit over integers: loops resolved, a state applied, simplified, split in modules."""

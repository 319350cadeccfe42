"""Decision diagrams: `bdd` and `assembly` build one, `flat` holds it, and the other modules are passes over it."""

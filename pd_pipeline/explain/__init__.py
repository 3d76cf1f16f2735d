"""Why an entity has its PD."""

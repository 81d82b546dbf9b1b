"""A set of scenarios, with the evidence that it is sound."""

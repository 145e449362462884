"""The water table that given drains produce."""

"""Conductivity and drain spacing per cell."""

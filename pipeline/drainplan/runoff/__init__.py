"""Storms, channels and hillside ditches on the terrain."""

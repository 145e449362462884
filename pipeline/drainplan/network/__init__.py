"""Lay out, grade, size, check and count the drains."""

"""Variograms, kriging, contours and flow lines."""

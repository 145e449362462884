"""The layers and rasters of a survey and of a design."""

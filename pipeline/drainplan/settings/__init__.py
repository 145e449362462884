"""The tables of the project file, one module for each."""

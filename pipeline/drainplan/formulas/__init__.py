"""The field's equations: NumPy in, NumPy out, no files, no geometry."""

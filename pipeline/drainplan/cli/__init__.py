"""Arguments, progress and printing; no engineering."""

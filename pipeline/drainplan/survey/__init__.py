"""Files as people save them, turned into one checked survey."""

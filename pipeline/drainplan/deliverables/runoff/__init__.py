"""The results of the runoff job."""

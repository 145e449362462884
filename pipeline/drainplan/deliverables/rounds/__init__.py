"""The outputs of a survey with several rounds of readings."""

"""Maps, plan sheets and profiles, and the page machinery that they are drawn with."""

"""Past volumes set against what happened, and the advisory adaptive method."""

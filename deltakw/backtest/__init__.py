"""Past volumes set against what happened, and the advisory adaptive method."""

METHODS = ("rule", "adaptive")
ADAPTIVE_PRODUCTS = ("secondary2", "tertiary1", "tertiary2")
"""The products whose sample is one value per 30-minute slot."""

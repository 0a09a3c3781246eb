"""Loading a month for the assessment, checking its results, and recording them."""

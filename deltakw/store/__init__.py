"""A home's state: the journal and originals, and the private database built from them."""

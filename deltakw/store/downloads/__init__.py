"""Downloading for a home. Files go to its inbox, so its lock is not held while they come."""

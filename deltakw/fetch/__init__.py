"""Addresses to files: where the public files are, which to ask for, and asking politely."""

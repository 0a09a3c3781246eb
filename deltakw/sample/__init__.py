"""Seeded, synthetic feeds for the demo. No figure here was measured."""

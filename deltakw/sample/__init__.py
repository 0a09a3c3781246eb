"""Seeded, synthetic feeds for the demo and the tutorials. No figure here was measured."""

SEED = 2019

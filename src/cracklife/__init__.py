"""Probabilistic fatigue crack growth."""

"""Distributions, sampling, rare events and fitting."""

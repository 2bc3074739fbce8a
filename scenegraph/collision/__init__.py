"""Fit checks: clashes, distance and sweeps."""

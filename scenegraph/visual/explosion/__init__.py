"""Exploded views: which way each occurrence leaves its carrier, in what order, and how far."""

"""Compiled loops over joints and rows. Importing one of these modules loads numba."""

"""Quaternions and displacements, one at a time and in arrays."""

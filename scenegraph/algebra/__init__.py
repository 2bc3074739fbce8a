"""Quaternions and displacements, one at a time and in arrays.

A *pair* is a displacement's seven numbers: a translation and a unit quaternion. `formulas` has
their algebra, written once for floats and arrays alike.
"""

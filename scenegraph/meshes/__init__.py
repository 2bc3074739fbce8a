"""Triangles as arrays: welding, repair, shading, bounding volumes and distance.

Start at `mesh`. `repair` is the order of the steps that make a solid of an imported mesh, and each
step has a module of its own.
"""

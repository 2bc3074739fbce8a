"""Triangles as arrays: welding, repair, shading, bounding volumes and distance."""

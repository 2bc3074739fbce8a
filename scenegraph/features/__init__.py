"""Holes, shafts and planes, found on any model.

They are fitted to a shape's triangles (`facets`, `seeds`, `cylinders`, `rounds`, `flats`), made
exact where the shape knows its surfaces (`known_surfaces`), and kept with the shape (`finding`).
`queries` places and filters them for a user.
"""

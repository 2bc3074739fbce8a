"""Wavefront OBJ, with its colours in MTL files beside it."""

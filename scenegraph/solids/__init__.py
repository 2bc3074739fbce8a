"""Solids: the lazy CSG tree, its primitives, and its evaluation by Manifold.

A `Solid` is a `Shape` and the displacement that places it. A shape is one of the `nodes`, with its
operands. `manifold_evaluator` turns a shape into triangles, and only `kernel` imports manifold3d.
"""

"""Reading COLLADA: its node tree, shared meshes, colours, unit and up axis.

pycollada is not used because it passes over accessor strides and polygons with holes, and turns
NaN into 0, all without a word.
"""

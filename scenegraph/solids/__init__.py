"""The lazy CSG tree, its primitives, mesh repair and the boolean kernel."""

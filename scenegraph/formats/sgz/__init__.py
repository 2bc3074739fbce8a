"""Our own archive, which loses nothing: a zip of JSON and two arrays. See docs/sgz-format.md.

`archive` is the zip. `writer` and `reader` go between an assembly and the JSON document, with the
help of `shapes`, `joints`, `constraints` and `poses`, each of which holds both directions.
"""

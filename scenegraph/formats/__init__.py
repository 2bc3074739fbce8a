"""Reading and writing files: one module or package per format, each listed in `registry`.

- `api` has `load` and `save`, which find a file's format and call its reader or writer.
- `files`, `decoding`, `xml_files` and `zip_files` open files safely, and write them whole.
- `neighbours` finds the files that one refers to.
- `numerals` and `polygons` turn a file's words into numbers, and its faces into a checked mesh.
- `surfaces` makes an assembly of a file's meshes, and `builder` of a file that has a tree.
- `visible` gives a writer the parts to write.
- `drawings` has DXF and SVG, which hold a sketch and not a model.

tests/formats/plugin/tri.py is a whole format, reader and writer, small enough to imitate.
"""

"""DXF and SVG: flat drawings, which are read as sketches and written from them.

dxf, svg      each format's reader and writer
options       what the user says of a drawing
curves        a file's curves, under a file's transforms, as lines and arcs in mm
expansion     the size of a drawing with its blocks expanded
outlines      from loose lines to the region that they enclose, with `duplicates` and `gaps`
flat_parts    the outline of a part that is a prism
kerf          the path of a cutter round an outline
"""

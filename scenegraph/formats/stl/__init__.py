"""STL: binary and ASCII in, binary out."""

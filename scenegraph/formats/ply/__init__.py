"""PLY: ASCII and binary of either byte order in, binary out."""

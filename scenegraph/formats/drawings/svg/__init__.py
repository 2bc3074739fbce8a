"""SVG, in and out. A sketch's y is the negative of SVG's, which runs downward."""

"""Mass properties, the bill of materials and holding efforts."""

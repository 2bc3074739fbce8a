"""3MF: the core specification, materials, the production extension, and slicers' projects."""

"""The editable model: assemblies, nodes, mates, and flattening."""

"""Parts, and the attributes that parts, assemblies and nodes carry."""

"""Parts, assemblies and joints, and the scenes they flatten to."""

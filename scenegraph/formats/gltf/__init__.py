"""glTF 2.0, as `.glb` or `.gltf`: metres, Y up and linear colours."""

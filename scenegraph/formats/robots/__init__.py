"""What the writers for simulators, `urdf` and `mjcf`, have in common.

tree          a scene as a tree of links, and its rigid groups
axes          a joint of any kind as a chain of turns and slides
inertials     masses that a simulator accepts
mesh_folder   the mesh files, within a simulator's limits
contacts      the rigid groups whose convex hulls meet where their parts do not
driving       a mechanism's inputs, and where they take it
names         the names of links and joints
units         metres, radians and kilograms, and numbers as text
"""

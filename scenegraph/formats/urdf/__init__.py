"""URDF, the robot description of ROS: links, joints and inertials in XML, with meshes beside it.

`reader` builds an assembly from what `document` parses, through `joints`, `mimics` and `shapes`.
The package `xacro` expands macros for it.
`writer` starts from the package `robots`. It has `layout` arrange the links, `masses` weigh them,
`differences` name what is lost, and `elements` spell them in XML.
"""

"""MJCF, the model format of MuJoCo. It is written, and not read.

`writer` has `bodies` make a body of each rigid group, `servos` size an actuator for each input, and
`exclusions` find the contact that would be false. `elements` spells them in XML.
"""

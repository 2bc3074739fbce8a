"""Joints, couplings, closed loops and forward kinematics, on arrays."""

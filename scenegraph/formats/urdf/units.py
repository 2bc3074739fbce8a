"""URDF is in metres, radians and kilograms. A model is in mm, degrees and grams."""

import math

MM_PER_METRE = 1000.0
DEGREES_PER_RADIAN = 180 / math.pi
GRAMS_PER_KILOGRAM = 1000.0

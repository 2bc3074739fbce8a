"""STEP (ISO 10303-21), read through cascadio's OpenCASCADE."""

from scenegraph.formats.step.reader import read

__all__ = ["read"]

"""The types that glTF's schema gives to the properties that are read.

To check every node of a large file would take as long as to read it. So the reader takes the types
on trust, and they are checked only if it stumbles: that tells a damaged file from a bug of ours.
"""

import contextlib
from collections.abc import Iterator
from typing import Any

from scenegraph.errors import FormatError, SceneGraphError
from scenegraph.formats.gltf.conventions import Json
from scenegraph.support.messages import describe

# A type is `float` for a number, `str`, `[type]` for an array, or `{key: type}` for an object.
# A key that ends in "!" is required, and "*" stands for every key.
_INDICES = {"*": float}
_NOTES = {"scenegraph": {"definition": float, "name": str, "color": str, "label": str}}
_NODE = {
    **{key: [float] for key in ("children", "matrix", "translation", "rotation", "scale")},
    "mesh": float,
    "skin": float,
    "weights": [float],
    "extras": _NOTES,
    "extensions": {"EXT_mesh_gpu_instancing": {"attributes!": _INDICES}, "KHR_node_visibility": {}},
}
_PRIMITIVE = {
    "attributes!": _INDICES,
    "indices": float,
    "material": float,
    "mode": float,
    "targets": [_INDICES],
    "extensions": {"KHR_draco_mesh_compression": {"bufferView!": float, "attributes!": _INDICES}},
}
_MATERIAL = {
    "pbrMetallicRoughness": {"baseColorFactor": [float]},
    "extensions": {"KHR_materials_pbrSpecularGlossiness": {"diffuseFactor": [float]}},
}
_SPARSE = {
    "indices!": {"bufferView!": float, "componentType!": float},
    "values!": {"bufferView!": float},
}
_DOCUMENT = {
    "extensionsUsed": [str],
    "extensionsRequired": [str],
    "extensions": {},
    "scenes": [{"nodes": [float]}],
    "nodes": [_NODE],
    "meshes": [{"primitives!": [_PRIMITIVE], "weights": [float], "extras": _NOTES}],
    "materials": [_MATERIAL],
    "skins": [{"joints!": [float], "inverseBindMatrices": float}],
    "accessors": [{"componentType!": float, "type!": str, "bufferView": float, "sparse": _SPARSE}],
    "bufferViews": [{"buffer!": float}],
    "buffers": [{"uri": str}],
    **{key: [{}] for key in ("animations", "cameras", "images", "textures")},
}


@contextlib.contextmanager
def explaining_failure(document: Json) -> Iterator[None]:
    """If the block raises what is no error of ours, refuse the first value of a wrong type."""
    try:
        yield
    except SceneGraphError:
        raise
    except AttributeError, LookupError, OverflowError, TypeError, ValueError:
        flaw = next(_flaws(document, _DOCUMENT, ""), None)
        if flaw is None:
            raise
        raise FormatError(f"it is damaged: {flaw}") from None


def _flaws(value: Any, expected: Any, where: str) -> Iterator[str]:
    """What is wrong with a value. It recurses only as deep as the types above."""
    if isinstance(expected, dict) and isinstance(value, dict):
        yield from _flaws_of_object(value, expected, where)
    elif isinstance(expected, list) and isinstance(value, list):
        for index, item in enumerate(value):
            yield from _flaws(item, expected[0], f"{where}[{index}]")
    elif expected is float:
        if type(value) not in (int, float) or not abs(value) < 2**63:
            yield f"{where} must be a number of ordinary size, got {describe(value)}"
    elif type(value) is not expected:
        kind = "text" if expected is str else "an array" if type(expected) is list else "an object"
        yield f"{where} must be {kind}, got {describe(value)}"


def _flaws_of_object(value: Json, expected: Json, where: str) -> Iterator[str]:
    if "*" in expected:
        expected = dict.fromkeys(value, expected["*"])
    for marked_key, expected_there in expected.items():
        key = marked_key.removesuffix("!")
        if key == "extras" and not isinstance(value.get(key), dict):
            continue  # a program may put anything there
        if key in value:
            yield from _flaws(value[key], expected_there, f"{where}.{key}".removeprefix("."))
        elif key != marked_key:
            yield f"{where} has no {key!r}"

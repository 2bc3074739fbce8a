"""glTF files put together by hand, and the means to look into ours without our reader."""

import base64
import json
import struct
import subprocess
import warnings

import numpy as np

import scenegraph as sg
from tests.support import ROOT, missing, program

COMPONENTS = {"int8": 5120, "uint8": 5121, "int16": 5122, "uint16": 5123, "uint32": 5125}
COMPONENTS["float32"] = 5126
TYPES = {1: "SCALAR", 3: "VEC3", 4: "VEC4", 16: "MAT4"}
CORNERS = np.array([[x, y, z] for x in (0, 1) for y in (0, 1) for z in (0, 1)], "f4")
_QUADS = [(0, 1, 3, 2), (4, 6, 7, 5), (0, 4, 5, 1), (2, 3, 7, 6), (0, 2, 6, 4), (1, 5, 7, 3)]
FACES = np.array([t for a, b, c, d in _QUADS for t in ((a, b, c), (a, c, d))], "u2")


class Gltf(dict):
    """A document whose mesh 0 is a unit cube, placed by node 0."""

    def __init__(self):
        super().__init__(asset={"version": "2.0"}, buffers=[], bufferViews=[], accessors=[])
        self.update(meshes=[{"name": "cube", "primitives": [self.primitive()]}])
        self.update(nodes=[{"mesh": 0}], scenes=[{"nodes": [0]}])

    def add(self, table, item):
        self.setdefault(table, []).append(item)
        return len(self[table]) - 1

    def view(self, data, **more):
        uri = "data:application/octet-stream;base64," + base64.b64encode(data).decode()
        buffer = self.add("buffers", {"byteLength": len(data), "uri": uri})
        return self.add("bufferViews", {"buffer": buffer, "byteLength": len(data), **more})

    def accessor(self, rows, **more):
        kind = {"componentType": COMPONENTS[rows.dtype.name], "type": TYPES[rows[0].size]}
        view = self.view(rows.tobytes())
        return self.add("accessors", {"bufferView": view, "count": len(rows), **kind, **more})

    def primitive(self, vertices=CORNERS, faces=FACES, color=None, **more):
        if color:
            finish = {"pbrMetallicRoughness": {"baseColorFactor": color}}
            more["material"] = self.add("materials", finish)
        position = self.accessor(vertices)
        return {
            "attributes": {"POSITION": position},
            "indices": self.accessor(faces.ravel()),
        } | more

    @property
    def primitives(self):
        return self["meshes"][0]["primitives"]

    def save(self, folder):
        (folder / "made.gltf").write_text(json.dumps(self), encoding="utf-8")
        return folder / "made.gltf"

    def load(self, folder):
        """As a scene, with the numbers taken as they stand."""
        return sg.load(self.save(folder), units="mm", up="z").flatten()


def unpacked(path):
    """A GLB's JSON, and a function that gives an accessor of floats as rows."""
    data = path.read_bytes()
    (size,) = struct.unpack_from("<I", data, 12)
    document = json.loads(data[20 : 20 + size])

    def floats(index):
        accessor = document["accessors"][index]
        view = document["bufferViews"][accessor["bufferView"]]
        found = np.frombuffer(data, "<f4", view["byteLength"] // 4, 28 + size + view["byteOffset"])
        return found.reshape(accessor["count"], -1).astype(float)

    return document, floats


def complaints(*paths):
    """The Khronos validator's errors and warnings."""
    folder = ROOT / "tests" / "validator"
    if not (folder / "node_modules" / "gltf-validator").is_dir():
        missing("the glTF validator is not installed (npm install --prefix tests/validator)")
    command = [program("node"), folder / "validate.js", *paths]
    reports = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    assert len(reports) == len(paths)
    return [(r["uri"], m) for r in reports for m in r["issues"]["messages"] if m["severity"] < 2]


def quietly(path, **options):
    """`sg.load`, for a file that is known to bring warnings."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", sg.SceneGraphWarning)
        return sg.load(path, **options)

"""Writing a scene as glTF: a node for each visible occurrence, numbered as its row is."""

import json
from collections import defaultdict
from json.encoder import encode_basestring_ascii
from pathlib import Path

import numpy as np

from scenegraph.assembly.convert import Model, as_arrays
from scenegraph.formats import files
from scenegraph.formats.gltf import glb
from scenegraph.formats.gltf.animation import add_animation
from scenegraph.formats.gltf.conventions import Json, node_poses
from scenegraph.formats.gltf.extras import extras_with
from scenegraph.formats.gltf.mesh_writer import NO_MESH, add_meshes
from scenegraph.formats.gltf.tables import Tables
from scenegraph.formats.instances import shared_local_poses
from scenegraph.formats.options import WriteOptions
from scenegraph.scene.hierarchy import Hierarchy
from scenegraph.scene.scene_arrays import SceneArrays
from scenegraph.support.types import Ints
from scenegraph.support.version import __version__

#: A node, from its quoted name, its pose, and its other properties. Formatting numbers is most of
#: the time taken, and is twice as fast to 14 digits as to the 17 of the JSON encoder.
_NODE = '{"name":%s,"translation":[%.14g,%.14g,%.14g],"rotation":[%.14g,%.14g,%.14g,%.14g]%s}'

_compact_json = json.JSONEncoder(separators=(",", ":")).encode


def write(model: Model, path: Path, options: WriteOptions) -> None:
    """Write a `.glb`, or a `.gltf` with its buffer embedded."""
    scene = as_arrays(model).visible_only()
    is_text = path.suffix.lower() == ".gltf"
    tables = Tables()
    mesh_of_row = add_meshes(tables, scene)
    if options.motion is not None:
        add_animation(tables, scene, options.motion)
    tables.add_buffer(embedded=is_text)

    text = _document_text(scene, tables, mesh_of_row).encode("ascii")
    pieces = [text] if is_text else glb.pack(text, tables.buffer)
    with files.replacing(path) as stream:
        stream.writelines(pieces)


def _document_text(scene: SceneArrays, tables: Tables, mesh_of_row: Ints) -> str:
    """The whole JSON, with the nodes last."""
    all_but_nodes = {
        "asset": {"version": "2.0", "generator": f"scenegraph {__version__}"},
        "scene": 0,
        "scenes": [{"name": scene.name, "nodes": [0]}],
        **tables.json,
    }
    unclosed = _compact_json(all_but_nodes).removesuffix("}")
    return f'{unclosed},"nodes":[{_nodes_text(scene, mesh_of_row)}]}}'


def _nodes_text(scene: SceneArrays, mesh_of_row: Ints) -> str:
    """Every row's node as JSON, with commas between them."""
    hierarchy = scene.hierarchy
    name_of_node = [scene.name, *hierarchy.names[1:]]
    names = (encode_basestring_ascii(name_of_node[node]) for node in hierarchy.node.tolist())
    pose_columns = np.hstack(node_poses(shared_local_poses(scene))).T.tolist()  # (7, rows)
    others = _other_properties(hierarchy, mesh_of_row)
    return ",".join([_NODE % fields for fields in zip(names, *pose_columns, others, strict=True)])


def _other_properties(hierarchy: Hierarchy, mesh_of_row: Ints) -> list[str]:
    """Each row's children or mesh, and its extras, as JSON with a comma before each property."""
    children_of = defaultdict(list)
    for row, parent in enumerate(hierarchy.parent[1:].tolist(), 1):
        children_of[parent].append(row)

    extras_of_node: dict[int, str] = {}
    texts = []
    nodes_and_meshes = zip(hierarchy.node.tolist(), mesh_of_row.tolist(), strict=True)
    for row, (node, mesh) in enumerate(nodes_and_meshes):
        has_mesh = mesh != NO_MESH
        if has_mesh:
            text = f',"mesh":{mesh}'
        elif row in children_of:
            text = f',"children":{_compact_json(children_of[row])}'
        else:
            text = ""
        if not has_mesh or hierarchy.styles[node].label:
            if node not in extras_of_node:
                extras = _node_extras(hierarchy, row, has_mesh)
                extras_of_node[node] = f',"extras":{_compact_json(extras)}'
            text += extras_of_node[node]
        texts.append(text)
    return texts


def _node_extras(hierarchy: Hierarchy, row: int, has_mesh: bool) -> Json:
    """Our notes on a node. A mesh tells its own definition and colour."""
    style = hierarchy.style(row)
    if has_mesh:
        return extras_with(label=style.label)
    record = hierarchy.record(row)
    return extras_with(
        root=row == 0,
        definition=hierarchy.definition.item(row),
        name=record.name,
        color=style.color or record.color,
        label=style.label,
    )

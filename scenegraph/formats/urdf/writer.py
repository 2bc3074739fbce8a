"""Writing a URDF, and a folder of STL meshes beside it."""

from __future__ import annotations

import re
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

from scenegraph.assembly.convert import Model, as_arrays
from scenegraph.errors import FormatError
from scenegraph.formats import files, side_files, xml_files
from scenegraph.formats.options import WriteOptions
from scenegraph.formats.stl import writer as stl_writer
from scenegraph.formats.urdf import elements
from scenegraph.formats.urdf.notes import Notes
from scenegraph.formats.urdf.tree import Link, LinkTree, link_tree
from scenegraph.parts.part import Part
from scenegraph.reports.moments import NOTHING, Moments
from scenegraph.reports.weights import Weights
from scenegraph.scene.placements import placements
from scenegraph.scene.scene_arrays import SceneArrays

_MESH_SIGNATURE = re.compile(re.escape(stl_writer.TITLE))


class _MeshFolder(NamedTuple):
    """The mesh files of a robot."""

    path: Path
    parts: dict[str, Part]  # what goes into each file, by the file's name
    file_of: dict[int, str]  # the name of each visible part's file, by row


def write(model: Model, path: Path, options: WriteOptions) -> None:
    """Write a link for each occurrence, named by its path, and each distinct solid once."""
    scene = as_arrays(model)
    if len(scene) == 1:
        raise FormatError(f"{scene.name!r} holds nothing to write")
    notes = Notes()
    tree = link_tree(scene, notes)
    with files.together(path), files.replacing(path) as stream:
        meshes = _mesh_folder(scene, path)
        robot = _robot(scene, tree, meshes, notes)
        ElementTree.indent(robot)
        text = f'<?xml version="1.0" encoding="utf-8"?>\n{ElementTree.tostring(robot, "unicode")}\n'
        notes.issue(path)
        stream.write(text.encode())
        for name, part in meshes.parts.items():
            stl_writer.write(part, meshes.path / name, WriteOptions())


def _uri_safe(name: str) -> str:
    """A name that needs no escaping in a URI."""
    return re.sub(r"[^\w.-]", "_", name)


def _mesh_folder(scene: SceneArrays, urdf: Path) -> _MeshFolder:
    """A file for each distinct visible solid, named after the first part that has it."""
    parts: dict[str, Part] = {}
    file_of: dict[int, str] = {}
    free_stem = files.FileNames()
    for solid, rows in placements(scene):
        part_name = scene.hierarchy.record(rows[0]).name
        file = f"{free_stem(_uri_safe(part_name))}.stl"
        parts[file] = Part(part_name, solid)
        file_of.update(dict.fromkeys(rows.tolist(), file))

    def may_use(folder: Path) -> bool:
        are_own = all(side_files.is_own(folder / file, urdf, _MESH_SIGNATURE) for file in parts)
        return are_own and not side_files.is_shared(folder, urdf)

    name = f"{files.shortened(_uri_safe(urdf.stem))}_meshes"
    return _MeshFolder(side_files.free_path(urdf, name, "", may_use), parts, file_of)


def _robot(scene: SceneArrays, tree: LinkTree, meshes: _MeshFolder, notes: Notes) -> Element:
    """The whole document: each link, followed by the joint above it."""
    weights = Weights(scene)
    colors = scene.hierarchy.colors
    axis_named = {link.axis.name: link.axis for link in tree.links if link.axis is not None}

    robot = Element("robot", name=xml_files.xml_safe(scene.name))
    robot.append(ElementTree.Comment(" The effort and velocity limits are placeholders. "))
    bodies = [_moments(link, weights, notes) for link in tree.links]
    # With only zeros for inertials, a reader would take the unknown masses for zero too.
    states_masses = all(bodies) or any(body and body.amount for body in bodies)
    for link, body in zip(tree.links, bodies, strict=True):
        element = SubElement(robot, "link", name=link.name)
        if body is not None and states_masses:
            elements.add_inertial(element, body)
        if link.row in meshes.file_of:
            filename = f"{meshes.path.name}/{meshes.file_of[link.row]}"
            elements.add_mesh(element, filename, colors.values[colors.by_row[link.row]])
        if link.axis is not None:
            elements.add_moving_joint(robot, link.axis, link, axis_named, notes)
        elif link.parent is not None:
            elements.add_fixed_joint(robot, tree.joint_names.claim(f"{link.name}_fixed"), link)
    return robot


def _moments(link: Link, weights: Weights, notes: Notes) -> Moments | None:
    """A link's mass and inertia in its own frame; None, with a note, if they are not known."""
    if link.row is None:
        return NOTHING  # left without an inertial, PyBullet would give it a kilogram
    if weights.no_density[link.row]:
        notes.add("no inertial is written for parts with no density or mass", link.name)
        return None
    if weights.not_closed[link.row]:
        notes.add("no inertial is written for open parts with no stated mass", link.name)
        return None
    return weights.own(link.row)

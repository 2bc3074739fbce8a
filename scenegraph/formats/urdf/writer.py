"""Writing a URDF, and a folder of STL meshes beside it."""

from __future__ import annotations

import contextlib
import re
import tempfile
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

from scenegraph.assembly.convert import Model, as_arrays
from scenegraph.errors import FileAccessError, FormatError
from scenegraph.formats import api, files, xml_files
from scenegraph.formats.options import WriteOptions
from scenegraph.formats.urdf import elements
from scenegraph.formats.urdf.notes import Notes
from scenegraph.formats.urdf.tree import Link, LinkTree, link_tree
from scenegraph.parts.part import Part
from scenegraph.reports.moments import NOTHING, Moments
from scenegraph.reports.weights import Weights
from scenegraph.scene.placements import placements
from scenegraph.scene.scene_arrays import SceneArrays


class _MeshFolder(NamedTuple):
    """The mesh files of a robot."""

    name: str
    parts: dict[str, Part]  # what goes into each file, by the file's name
    file_of: dict[int, str]  # the name of each visible part's file, by row


def write(model: Model, path: Path, options: WriteOptions) -> None:
    """Write a link for each occurrence, named by its path, and each distinct solid once."""
    scene = as_arrays(model)
    if len(scene) == 1:
        raise FormatError(f"{scene.name!r} holds nothing to write")
    notes = Notes()
    tree = link_tree(scene, notes)
    meshes = _mesh_folder(scene, f"{_uri_safe(path.stem)}_meshes")
    robot = _robot(scene, tree, meshes, notes)
    ElementTree.indent(robot)
    text = f'<?xml version="1.0" encoding="utf-8"?>\n{ElementTree.tostring(robot, "unicode")}\n'
    notes.issue(path)
    _store(path, text.encode(), meshes)


def _uri_safe(name: str) -> str:
    """A name that needs no escaping in a URI."""
    return re.sub(r"[^\w.-]", "_", name)


def _mesh_folder(scene: SceneArrays, name: str) -> _MeshFolder:
    """A file for each distinct visible solid, named after the first part that has it."""
    folder = _MeshFolder(name, parts={}, file_of={})
    free_stem = files.FileNames()
    for solid, rows in placements(scene):
        part_name = scene.hierarchy.record(rows[0]).name
        file = f"{free_stem(_uri_safe(part_name))}.stl"
        folder.parts[file] = Part(part_name, solid)
        folder.file_of.update(dict.fromkeys(rows.tolist(), file))
    return folder


def _robot(scene: SceneArrays, tree: LinkTree, meshes: _MeshFolder, notes: Notes) -> Element:
    """The whole document: each link, followed by the joint above it."""
    weights = Weights(scene)
    colors = scene.hierarchy.colors
    axis_named = {link.axis.name: link.axis for link in tree.links if link.axis is not None}

    robot = Element("robot", name=xml_files.xml_safe(scene.name))
    robot.append(ElementTree.Comment(" The effort and velocity limits are placeholders. "))
    for link in tree.links:
        element = SubElement(robot, "link", name=link.name)
        body = _moments(link, weights, notes)
        if body is not None:
            elements.add_inertial(element, body)
        if link.row in meshes.file_of:
            filename = f"{meshes.name}/{meshes.file_of[link.row]}"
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


def _store(path: Path, text: bytes, meshes: _MeshFolder) -> None:
    """Write everything aside, then move it in. If any step fails, the earlier ones are undone."""
    folder = path.parent / meshes.name
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with (
            tempfile.TemporaryDirectory(prefix=".urdf-", dir=path.parent) as scratch,
            contextlib.ExitStack() as undo,
        ):
            for name, part in meshes.parts.items():
                api.save(part, Path(scratch, name))
            if meshes.parts and not folder.is_dir():
                folder.mkdir()
                undo.callback(folder.rmdir)
            for name in meshes.parts:
                _move_in(Path(scratch, name), folder / name, undo)
            with files.replacing(path) as stream:
                stream.write(text)
            undo.pop_all()
    except FileAccessError:
        raise
    except OSError as error:
        where = error.filename2 or error.filename or folder
        cause = f"cannot write {where}: {error.strerror or error}"
        raise FileAccessError(cause, path=path) from error


def _move_in(draft: Path, target: Path, undo: contextlib.ExitStack) -> None:
    """Move a file into place, and tell `undo` how to put back what was there."""
    if target.is_file():
        old = draft.with_name(f"{draft.name}.old")
        target.replace(old)
        undo.callback(old.replace, target)
    draft.replace(target)
    undo.callback(target.unlink)

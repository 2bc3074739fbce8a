"""Writing a URDF, and a folder of STL meshes beside it."""

from __future__ import annotations

import contextlib
import math
import re
import tempfile
from collections.abc import Iterable
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

from scenegraph.algebra.displacement import IDENTITY, Displacement
from scenegraph.assembly.convert import Model, as_scene
from scenegraph.errors import FileAccessError, FormatError
from scenegraph.formats import api, files
from scenegraph.formats.options import WriteOptions
from scenegraph.formats.urdf.document import DEGREES, GRAMS, MM, Notes
from scenegraph.formats.urdf.tree import Axis, Link, Tree
from scenegraph.parts.colors import rgba
from scenegraph.parts.part import Part
from scenegraph.reports.moments import NOTHING, Moments
from scenegraph.reports.weights import Weights
from scenegraph.scene.placements import placements
from scenegraph.scene.scene import arrays_of

#: URDF demands an effort and a velocity, which a model does not have. Zero would lock the joint.
_RATINGS = {"effort": "1000", "velocity": "100"}
#: What stands for no limit, where URDF demands one: in metres or radians.
_FAR = 1000.0


def write(model: Model, path: Path, options: WriteOptions) -> None:
    """Write a link for each occurrence, named by its path, and each distinct solid once."""
    scene, notes = as_scene(model), Notes()
    layout = arrays_of(scene).hierarchy
    if len(scene) == 1:
        raise FormatError(f"{scene.name!r} holds nothing to write")
    tree, weights = Tree(scene, notes), Weights(arrays_of(scene))
    folder, stems = f"{_plain(path.stem)}_meshes", files.FileNames()
    meshes: dict[str, Part] = {}
    mesh_of: dict[int, str] = {}
    for solid, rows in placements(arrays_of(scene)):
        name = layout.record(rows[0]).name
        meshes[file := f"{stems(_plain(name))}.stl"] = Part(name, solid)
        mesh_of.update(dict.fromkeys(rows.tolist(), f"{folder}/{file}"))

    robot = Element("robot", name=files.xml_safe(scene.name))
    robot.append(ElementTree.Comment(" The effort and velocity limits are placeholders. "))
    colors, color_index = layout.colors
    turns = {link.axis.name: link.axis.turns for link in tree.links if link.axis}
    for link in tree.links:
        element = SubElement(robot, "link", name=link.name)
        if link.row is None:
            _inertial(element, NOTHING)  # left without one, PyBullet would give it a kilogram
        elif weights.no_density[link.row]:
            notes.add("no inertial is written for parts with no density or mass", link.name)
        elif weights.not_closed[link.row]:
            notes.add("no inertial is written for open parts with no stated mass", link.name)
        else:
            _inertial(element, weights.own(link.row))
        if link.row in mesh_of:
            _shapes(element, mesh_of[link.row], colors[color_index[link.row]])
        if link.parent is not None:
            name = link.axis.name if link.axis else tree.joint_name(f"{link.name}_fixed")
            joint = _joint(robot, name, link)
            if link.axis:
                _axis(joint, link.axis, turns, notes)
    ElementTree.indent(robot)
    text = f'<?xml version="1.0" encoding="utf-8"?>\n{ElementTree.tostring(robot, "unicode")}\n'
    notes.issue(path)
    _store(path, text.encode(), path.parent / folder, meshes)


def _plain(name: str) -> str:
    """A name that needs no escaping in a URI."""
    return re.sub(r"[^\w.-]", "_", name)


def _numbers(values: Iterable[float], unit: float = 1.0, places: int = 15) -> str:
    return " ".join(f"{round(float(value) / unit, places) + 0.0:.15g}" for value in values)


def _origin(holder: Element, pose: Displacement) -> None:
    SubElement(holder, "origin", xyz=_numbers(pose.u, MM), rpy=_numbers(pose.r.as_rpy(), DEGREES))


def _inertial(link: Element, body: Moments) -> None:
    element = SubElement(link, "inertial")
    if body.center.any():
        SubElement(element, "origin", xyz=_numbers(body.center.tolist(), MM), rpy="0 0 0")
    SubElement(element, "mass", value=_numbers([body.amount], GRAMS, 30))
    tensor = (body.inertia * (abs(body.inertia) > 1e-13 * abs(body.inertia).max())).tolist()
    entries = {
        f"i{'xyz'[i]}{'xyz'[j]}": _numbers([tensor[i][j]], GRAMS * MM**2, 40)
        for i in range(3)
        for j in range(i, 3)
    }
    SubElement(element, "inertia", entries)


def _shapes(link: Element, filename: str, color: str | None) -> None:
    for kind in ("visual", "collision"):
        holder = SubElement(link, kind)
        shape = SubElement(holder, "geometry")
        SubElement(shape, "mesh", filename=filename, scale=_numbers([1, 1, 1], MM))
        if color and kind == "visual":
            material = SubElement(holder, "material", name=f"color_{color[1:]}")
            SubElement(material, "color", rgba=_numbers(rgba(color), places=4))


def _joint(robot: Element, name: str, link: Link) -> Element:
    joint = SubElement(robot, "joint", name=name, type="fixed")
    SubElement(joint, "parent", link=link.parent or "")
    SubElement(joint, "child", link=link.name)
    if link.origin != IDENTITY:
        _origin(joint, link.origin)
    return joint


def _axis(joint: Element, axis: Axis, turns: dict[str, bool], notes: Notes) -> None:
    unit = DEGREES if axis.turns else MM
    SubElement(joint, "axis", xyz=_numbers(axis.direction))
    low, high = axis.low / unit, axis.high / unit
    if axis.turns and math.isinf(low) and math.isinf(high):
        joint.set("type", "continuous")
        SubElement(joint, "limit", _RATINGS)
    else:
        joint.set("type", "revolute" if axis.turns else "prismatic")
        if math.isinf(low) or math.isinf(high):
            message = f"URDF needs both limits, so {_FAR:g} m or rad stands for none in joints"
            notes.add(message, axis.name)
        low, high = -_FAR if math.isinf(low) else low, _FAR if math.isinf(high) else high
        SubElement(joint, "limit", {"lower": _numbers([low]), "upper": _numbers([high])} | _RATINGS)
    if axis.mimic:
        leader, ratio, offset = axis.mimic
        multiplier = _numbers([ratio * (DEGREES if turns[leader] else MM)], unit, 30)
        SubElement(
            joint, "mimic", joint=leader, multiplier=multiplier, offset=_numbers([offset], unit)
        )


def _store(path: Path, text: bytes, folder: Path, meshes: dict[str, Part]) -> None:
    """Write everything aside, then move it in. If any step fails, the earlier ones are undone."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with (
            tempfile.TemporaryDirectory(prefix=".urdf-", dir=path.parent) as scratch,
            contextlib.ExitStack() as undo,
        ):
            for name, part in meshes.items():
                api.save(part, Path(scratch, name))
            if meshes and not folder.is_dir():
                folder.mkdir()
                undo.callback(folder.rmdir)
            for name in meshes:
                target = folder / name
                if target.is_file():
                    undo.callback(target.replace(Path(scratch, f"{name}.old")).replace, target)
                undo.callback(Path(scratch, name).replace(target).unlink)
            with files.replacing(path) as stream:
                stream.write(text)
            undo.pop_all()
    except FileAccessError:
        raise
    except OSError as error:
        where = error.filename2 or error.filename or folder
        raise FileAccessError(f"{path}: cannot write {where}: {error.strerror or error}") from error

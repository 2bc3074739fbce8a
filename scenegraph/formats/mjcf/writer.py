"""Writing an MJCF file, and a folder of meshes beside it."""

from pathlib import Path
from xml.etree.ElementTree import Comment, Element, SubElement

import numpy as np

from scenegraph.assembly.convert import Model, as_arrays
from scenegraph.formats import files, xml_files
from scenegraph.formats.mjcf import elements
from scenegraph.formats.mjcf.bodies import Bodies, Body
from scenegraph.formats.mjcf.exclusions import BodyPair, exclusions
from scenegraph.formats.mjcf.servos import servos
from scenegraph.formats.notes import Notes
from scenegraph.formats.options import WriteOptions
from scenegraph.formats.robots.driving import Driver
from scenegraph.formats.robots.inertials import Inertials
from scenegraph.formats.robots.mesh_folder import MeshFolder
from scenegraph.formats.robots.names import UniqueNames
from scenegraph.formats.robots.tree import link_tree
from scenegraph.scene.placements import bounds
from scenegraph.scene.scene_arrays import SceneArrays

#: The size, in mm, that a model with no geometry is taken to have.
_USUAL_SIZE = 100.0


def write(model: Model, path: Path, options: WriteOptions) -> None:
    """Write a body for each rigid group, at the scene's pose, and each distinct solid once."""
    scene = as_arrays(model)
    notes = Notes()
    with files.together(path), files.replacing(path) as stream:
        meshes = MeshFolder(scene, path, has_visuals=False)
        mujoco = _document(scene, meshes, notes)
        notes.issue(path)
        stream.write(xml_files.document(mujoco))
        meshes.write()


def _document(scene: SceneArrays, meshes: MeshFolder, notes: Notes) -> Element:
    tree = link_tree(scene, notes, has_balls=True)
    bodies = Bodies(tree, Inertials(scene, notes), notes)
    driver = Driver(scene)
    corners = bounds(scene)
    size = _USUAL_SIZE if corners is None else float(np.linalg.norm(corners[1] - corners[0]))
    all_servos = servos(tree, bodies, driver, size)
    rotors = {servo.axis.name: servo.armature for servo in all_servos}
    excluded = exclusions(scene, tree, bodies, driver, notes)

    mujoco = Element("mujoco", model=xml_files.xml_safe(scene.name))
    elements.add_settings(mujoco, size, has_free_body=bool(tree.machines().any()))
    asset = SubElement(mujoco, "asset")
    for name in meshes.names:
        SubElement(asset, "mesh", name=name, file=f"{meshes.path.name}/{name}")

    site_names = UniqueNames(taken=(link.name for link in tree.links))
    world = SubElement(mujoco, "worldbody")
    element_of: dict[Body, Element] = {}
    for body in bodies.all:
        parent = world if body.parent is None else element_of[body.parent]
        element_of[body] = elements.add_body(parent, body, rotors)
        _add_occurrences(element_of[body], body, scene, meshes, site_names)

    _add_exclusions(SubElement(mujoco, "contact"), excluded)
    _add_equalities(SubElement(mujoco, "equality"), bodies, element_of, site_names, size)
    actuator = SubElement(mujoco, "actuator")
    for servo in all_servos:
        elements.add_servo(actuator, servo)
    mujoco[:] = [section for section in mujoco if len(section) or section.attrib]
    return mujoco


def _add_occurrences(
    element: Element, body: Body, scene: SceneArrays, meshes: MeshFolder, site_names: UniqueNames
) -> None:
    """Add a geom for each visible part of a body, and a site for each occurrence and frame."""
    colors = scene.hierarchy.colors
    for link in body.links:
        row = link.scene_row
        if not row:  # the root, or what only carries the scene's parts
            continue
        pose = body.pose.to(link.pose)
        if row in meshes.files_of:
            color = colors.values[colors.by_row[row]]
            holder = element
            if link.name in body.apart:
                holder = SubElement(element, "body", name=body.apart[link.name])
            elements.add_geom(holder, link.name, meshes.files_of[row].collision, pose, color)
        elements.add_site(element, link.name, pose)
        for name, frame in scene.hierarchy.record(row).frames.items():
            elements.add_site(element, site_names.claim(f"{link.name}:{name}"), pose * frame)


def _add_exclusions(contact: Element, by_reason: dict[str, list[BodyPair]]) -> None:
    for reason, pairs in by_reason.items():
        if pairs:
            contact.append(Comment(f" {reason} "))
        for first, second in pairs:
            SubElement(contact, "exclude", body1=first, body2=second)


def _add_equalities(
    equality: Element,
    bodies: Bodies,
    element_of: dict[Body, Element],
    site_names: UniqueNames,
    size: float,
) -> None:
    """Add the loops, with a site on each of their ends, and the couplings."""
    names = UniqueNames()
    for tie in bodies.ties:
        sites = [site_names.claim(f"{tie.name}_{end}") for end in "ab"]
        for body, site in zip(tie.bodies, sites, strict=True):
            elements.add_site(element_of[body], site, body.pose.to(tie.frame))
        elements.add_tie(equality, names.claim(tie.name), sites, tie.is_ball, size)

    axis_named = {axis.name: axis for axis in bodies.axes()}
    for axis in axis_named.values():
        if axis.mimic is not None:
            leader = axis_named[axis.mimic.leader]
            elements.add_coupling(equality, names.claim(axis.name), axis, leader, axis.mimic.ratio)

"""Writing a URDF, and a folder of meshes beside it."""

import itertools
from pathlib import Path
from xml.etree.ElementTree import Comment, Element, SubElement

from scenegraph.algebra.displacement import IDENTITY
from scenegraph.assembly.convert import Model, as_arrays
from scenegraph.formats import files, xml_files
from scenegraph.formats.notes import Notes
from scenegraph.formats.options import WriteOptions
from scenegraph.formats.robots.axes import Axis
from scenegraph.formats.robots.contacts import Contacts
from scenegraph.formats.robots.driving import Driver
from scenegraph.formats.robots.inertials import Inertials
from scenegraph.formats.robots.mesh_folder import MeshFolder
from scenegraph.formats.robots.tree import Link, LinkTree, link_tree
from scenegraph.formats.urdf import elements, layout, locate
from scenegraph.formats.urdf.differences import note_differences
from scenegraph.formats.urdf.masses import link_masses
from scenegraph.scene.scene_arrays import SceneArrays


def write(model: Model, path: Path, options: WriteOptions) -> None:
    """Write a link for each occurrence, named by its path, and each distinct solid once."""
    scene = as_arrays(model)
    notes = Notes()
    tree = link_tree(scene, notes, has_balls=False)
    note_differences(tree, notes)
    with files.together(path), files.replacing(path) as stream:
        meshes = MeshFolder(scene, path, has_visuals=True)
        robot = Element("robot", name=xml_files.xml_safe(scene.name))
        robot.append(Comment(elements.PLACEHOLDERS))
        elements.add_mujoco_settings(robot, meshes.path.name, has_contact=not _jams(scene, tree))
        _add_links(robot, scene, tree, meshes, _address(meshes.path, options.ros_package), notes)
        notes.issue(path)
        stream.write(xml_files.document(robot))
        meshes.write()


def _add_links(
    robot: Element,
    scene: SceneArrays,
    tree: LinkTree,
    meshes: MeshFolder,
    address: str,
    notes: Notes,
) -> None:
    """Add each link, followed by the joint above it. `address` is that of the meshes' folder."""
    inertials = Inertials(scene, notes)

    def has_content(link: Link) -> bool:
        return link.scene_row in meshes.files_of or inertials.has_mass(link)

    links = layout.file_links(tree, has_content, notes)
    axis_named = {link.joint.name: link.joint for link in links if isinstance(link.joint, Axis)}
    colors = scene.hierarchy.colors
    for link, body in zip(links, link_masses(links, tree, inertials, notes), strict=True):
        element = SubElement(robot, "link", name=link.name)
        if body is not None:
            elements.add_inertial(element, body)
        members = [tree.links[number] for number in link.members]
        for member in members:
            if (row := member.scene_row) in meshes.files_of:
                origin = IDENTITY if member is members[0] else members[0].pose.to(member.pose)
                color = colors.values[colors.by_row[row]]
                elements.add_mesh(element, address, meshes.files_of[row], origin, color)

        if isinstance(link.joint, Axis):
            elements.add_moving_joint(robot, link.joint, link, axis_named)
        elif link.joint is not None:
            elements.add_planar_joint(robot, link.joint, link)
        elif link.parent is not None:
            elements.add_fixed_joint(robot, tree.joint_names.claim(f"{link.name}_fixed"), link)


def _jams(scene: SceneArrays, tree: LinkTree) -> bool:
    """Whether MuJoCo would find false contact between the links, which URDF cannot exclude."""
    if not tree.group.any():
        return False
    if tree.closures:
        return True  # the links of an open loop go where the model never does
    # MuJoCo itself ignores a link's contact with its parent, unless that is fixed to the world.
    ignored = {
        (tree.group.item(link.parent), number)
        for number, link in enumerate(tree.links)
        if link.move and len(link.move.axes) == 1 and tree.group[link.parent]
    }
    driver = Driver(scene)
    contacts = Contacts(scene, tree, driver)
    zero = scene.mechanism.joints.couplings.apply(0 * driver.start[:, None])[:, 0]
    false = itertools.chain(
        contacts.overlapping_at(zero, ignored), contacts.false_in_motion(ignored)
    )
    return any(false)


def _address(folder: Path, package: str | None) -> str:
    """How the URDF refers to the folder beside it: from the root of its `package`, if it has one.

    That root is the nearest folder above that is the package, or else the URDF's own.
    """
    if package is None:
        return folder.name
    folder = files.normalized(folder)
    root = next(
        (each for each in folder.parents if locate.is_package(each, package)), folder.parent
    )
    return f"package://{package}/{xml_files.xml_safe(folder.relative_to(root).as_posix())}"

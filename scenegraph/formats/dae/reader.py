"""From a COLLADA file's visual scene to the builder's tree."""

import math
from collections import deque
from collections.abc import Iterable
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np

from scenegraph.assembly.assembly import Assembly
from scenegraph.errors import FormatError
from scenegraph.formats import files, numerals, surfaces
from scenegraph.formats.builder import Body, Group, Link, build
from scenegraph.formats.dae.document import Document, name_of, numbers_in, required_child, words_in
from scenegraph.formats.dae.geometry import Geometries, Primitive
from scenegraph.formats.dae.materials import Materials
from scenegraph.formats.dae.transforms import node_matrix
from scenegraph.formats.options import ReadOptions
from scenegraph.support.messages import listing, warn

_MESH_INSTANCES = ("instance_geometry", "instance_controller")
_INSTANCES = (*_MESH_INSTANCES, "instance_node")
#: The elements in which an `<asset>` of their own would change lengths or directions.
_SPATIAL_ELEMENTS = (
    *("geometry", "node", "visual_scene"),
    *("library_geometries", "library_nodes", "library_visual_scenes"),
)
_X_UP_TO_Y_UP = np.array([[0.0, -1, 0, 0], [1, 0, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]])


def read(path: Path, options: ReadOptions) -> Assembly:
    """The file's scene. Unless it says otherwise it is in metres with Y up."""
    document = Document(files.read_bytes(path))
    root = _Reader(document, path).tree()
    _warn_of_inner_assets(document, path)
    metres = _metres_per_unit(document.root)
    if not options.scale and not 0 < metres < math.inf:
        raise FormatError(f"its unit is {metres:g} m; say what it is in with units=")
    is_robot_mesh = options.robot_scale is not None  # ROS ignores the up axis
    up = options.up or ("z" if is_robot_mesh else _up_axis(document.root))
    if up == "x":  # the builder knows only Y and Z
        for link in root.links:
            link.move(_X_UP_TO_Y_UP)
    return build(root, options.scale or 1000 * metres, "z" if up == "z" else "y")


def _warn_of_inner_assets(document: Document, path: Path) -> None:
    """Name the shapes and nodes that state a unit or an up axis other than the file's."""
    root = document.root
    differing = []
    for element in root.iterfind("*//asset/.."):
        if element.tag not in _SPATIAL_ELEMENTS:
            continue
        has_unit = element.find("asset/unit") is not None
        has_axis = element.find("asset/up_axis") is not None
        other_unit = has_unit and _metres_per_unit(element) != _metres_per_unit(root)
        other_axis = has_axis and _stated_axis(element) != _stated_axis(root)
        if other_unit or other_axis:
            differing.append(name_of(element) or element.tag)
    if differing:
        names = listing(differing)
        warn(f"{path}: the file's unit and up axis are used in place of those stated for {names}")


def _metres_per_unit(element: Element) -> float:
    unit = element.find("asset/unit")
    return 1.0 if unit is None else numerals.floats([unit.get("meter", "1")])[0]


def _stated_axis(element: Element) -> str:
    """The first letter of the up axis in an element's `<asset>`, in lower case."""
    return element.findtext("asset/up_axis", "").strip()[:1].lower() or "y"


def _up_axis(root: Element) -> str:
    """One of `"x"`, `"y"` and `"z"`."""
    axis = _stated_axis(root)
    if axis not in ("x", "y", "z"):
        raise FormatError("its up_axis is none of X_UP, Y_UP and Z_UP; say which with up=")
    return axis


class _Reader:
    """Turns the nodes of the visual scene into the builder's groups, links and bodies."""

    def __init__(self, document: Document, path: Path) -> None:
        self._document = document
        self._path = path
        self._geometries = Geometries(document)
        self._materials = Materials(document)
        self._bodies = surfaces.Bodies(path, numerals.Rounding())
        #: By a `<geometry>`, and the colour of each of its primitives.
        self._bodies_of: dict[tuple[Element, tuple[int, ...]], list[Body]] = {}
        self._left_out: dict[str, None] = {}

    def tree(self) -> Group:
        """The scene's nodes that hold geometry, leaving cameras and lights. Warns of losses."""
        scene = self._visual_scene()
        groups = self._groups_under(scene)
        _skip_groups_of_one(groups.values())
        self._bodies.report()
        self._left_out |= self._materials.left_out
        if self._document.root.find("library_animations/animation") is not None:
            self._left_out["animation"] = None
        if self._left_out:
            warn(f"{self._path}: left out its {listing(self._left_out)}")
        return groups[scene]

    def _visual_scene(self) -> Element:
        """The one that the file chooses, or else its first."""
        chosen = self._document.root.find("scene/instance_visual_scene")
        if chosen is not None:
            return self._document.resolve("visual_scene", chosen.get("url"))
        first = self._document.root.find(".//visual_scene")
        if first is None:
            raise FormatError("it has no scene, so it holds no surfaces")
        return first

    def _groups_under(self, scene: Element) -> dict[Element, Group]:
        """A group for the scene and for each node that it reaches, however often, breadth first."""
        wanted = _nodes_with_instances(self._document)
        groups = {scene: Group(self._path.stem)}
        queue = deque([scene])
        while queue:
            parent = queue.popleft()
            for child in parent:
                if child.tag in _MESH_INSTANCES:
                    groups[parent].links += self._mesh_links(child)
                    continue
                node = child
                if child.tag == "instance_node":
                    node = self._document.resolve("node", child.get("url"))
                if node not in wanted:
                    continue
                if node not in groups:
                    groups[node] = Group(name_of(node))
                    queue.append(node)
                groups[parent].links.append(Link(groups[node], node_matrix(node)))
        return groups

    def _mesh_links(self, instance: Element) -> list[Link]:
        """A link to each body of an instance of a geometry, or of a controller's geometry."""
        url = instance.get("url")
        matrix = None
        if instance.tag == "instance_controller":
            self._left_out["skinning and morphs"] = None
            skin_or_morph = required_child(self._document.resolve("controller", url), "*[@source]")
            url = skin_or_morph.get("source")
            bind_shape = skin_or_morph.find("bind_shape_matrix")
            if bind_shape is not None and words_in(bind_shape):
                matrix = numbers_in(bind_shape, 16).reshape(4, 4)
        bodies = self._colored_bodies(self._document.resolve("geometry", url), instance)
        return [Link(body, matrix) for body in bodies]

    def _colored_bodies(self, element: Element, instance: Element) -> list[Body]:
        """The bodies of a `<geometry>`, in the materials that one instance binds to it."""
        geometry = self._geometries.read(element)
        self._left_out.update(dict.fromkeys(geometry.left_out))
        material_of = {
            binding.get("symbol"): binding.get("target")
            for binding in instance.iter("instance_material")
        }
        colors = tuple(
            self._color_of(primitive, material_of.get(primitive.symbol) or primitive.symbol)
            for primitive in geometry.primitives
        )
        if (element, colors) not in self._bodies_of:
            triangle_colors = None
            if colors:
                counts = [primitive.triangle_count for primitive in geometry.primitives]
                triangle_colors = np.repeat(np.array(colors, np.intp), counts)
            self._bodies.rounding = geometry.rounding
            self._bodies_of[element, colors] = self._bodies.add(
                name_of(element), geometry.mesh, triangle_colors, split_open=True
            )
        return self._bodies_of[element, colors]

    def _color_of(self, primitive: Primitive, material_url: str) -> int:
        """A primitive's packed colour: its material's, or else the commonest of its vertices'."""
        color = self._materials.color(material_url)
        if color != surfaces.NO_COLOR or not primitive.vertex_colors:
            return color
        if len(primitive.vertex_colors) > 1:
            self._left_out["vertex colours other than the commonest"] = None
        return primitive.vertex_colors[0]


def _nodes_with_instances(document: Document) -> set[Element]:
    """The nodes that have an instance of a mesh or of a node in them, at any depth."""
    found: set[Element] = set()
    for node in reversed(document.root.findall(".//node")):  # children before their parents
        if any(child.tag in _INSTANCES or child in found for child in node):
            found.add(node)
    return found


def _skip_groups_of_one(groups: Iterable[Group]) -> None:
    """Make each node that only holds a mesh that mesh's placement, under the node's name."""
    for group in groups:
        for link in group.links:
            inner = link.target
            if isinstance(inner, Group) and len(inner.links) == 1 and inner.links[0].matrix is None:
                link.name = inner.name
                link.target = inner.links[0].target

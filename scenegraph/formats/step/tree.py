"""From the mesher's GLB, an expanded tree with marks for names, to groups, links and bodies."""

from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

import attrs

from scenegraph.formats.builder import Body, Group, Link, unwrapped
from scenegraph.formats.gltf.accessors import Accessors
from scenegraph.formats.gltf.conventions import Json
from scenegraph.formats.gltf.document import Document
from scenegraph.formats.gltf.meshes import Meshes
from scenegraph.formats.gltf.transforms import node_matrices
from scenegraph.formats.losses import ONE_COLOR
from scenegraph.formats.options import ReadOptions
from scenegraph.formats.part_colors import move_shared_colors_to_bodies
from scenegraph.formats.step.originals import Originals
from scenegraph.formats.step.placements import Placements
from scenegraph.formats.step.products import ProductStructure
from scenegraph.meshes.mesh import SINGLE
from scenegraph.parts.attributes import MISSING_GEOMETRY
from scenegraph.solids.cracks import without_cracks
from scenegraph.support.messages import listing, warn

_MISSING = frozenset([MISSING_GEOMETRY])


@attrs.frozen(kw_only=True)
class FromText:
    """What the file's text says, and the GLB does not."""

    products: ProductStructure
    placements: Placements
    originals: Originals
    hidden_products: set[int]
    products_with_bodies: set[int]
    #: The name of the file that holds a product's shape, for those that have only a stand-in.
    file_of_product: dict[int, str]


class Tree(NamedTuple):
    """One file's products, in metres."""

    root: Group
    #: The links that are still to be given a target, by the name of the file that holds it.
    links_to_files: dict[str, list[Link]]


def read_tree(document: Document, text: FromText, path: Path, chord_error: float) -> Tree:
    """The tree of the STEP file at `path`, which was meshed to `chord_error` metres."""
    return _TreeReader(document, text, path, chord_error).tree()


class _TreeReader:
    """Gives each product one body, however many solids and colours it has."""

    def __init__(self, document: Document, text: FromText, path: Path, chord_error: float) -> None:
        self._document = document
        self._text = text
        self._path = path
        self._chord_error = chord_error
        self._meshes = Meshes(document, Accessors(document, path.parent, ReadOptions()))
        self._bodies: dict[tuple[int, str], Body] = {}  # by the mesh's id and its marked name
        self._links_to: dict[Body, list[Link]] = defaultdict(list)
        self._links_to_files: dict[str, list[Link]] = defaultdict(list)
        self._absent_usages = dict(text.products.usages)
        self._without_surfaces: list[str] = []

    def tree(self) -> Tree:
        """The result of `read_tree`."""
        nodes = self._document.table("nodes")
        matrices = node_matrices(nodes)
        root = Group(self._path.stem)
        stack = [(root, index) for index in reversed(self._document.root_nodes())]
        while stack:
            parent, index = stack.pop()
            node = nodes[int(index)]
            usage = self._text.products.usage_marked(node.get("name", ""))
            link = self._link(node, usage)
            link.matrix = self._text.placements.refined(usage, matrices[int(index)])
            parent.links.append(link)
            if isinstance(link.target, Group):
                stack += [(link.target, child) for child in reversed(node.get("children", ()))]
        self._stand_in_for_lost_products(unwrapped(root))
        move_shared_colors_to_bodies(self._links_to)
        self._report()
        return Tree(root, self._links_to_files)

    def _link(self, node: Json, usage: int | None) -> Link:
        """A node's link, without its matrix or its children."""
        products = self._text.products
        marked_name = node.get("name", "")
        if usage is None:
            product = products.product_marked(marked_name)
            name = product_name = products.unmarked(marked_name)
        else:
            used = self._absent_usages.pop(usage, None) or products.usages[usage]
            product = products.product_of(used.child)
            product_name = products.name_of(used.child)
            name = used.name or product_name

        if product is not None and product in self._text.file_of_product:
            link = Link(Group(product_name or "part", key=(self._path, product), tags=_MISSING))
            self._links_to_files[self._text.file_of_product[product]].append(link)
        else:
            link = self._link_to_contents(node, product, product_name or name)
        link.name = name or link.name
        link.visible = product not in self._text.hidden_products
        return link

    def _link_to_contents(self, node: Json, product: int | None, name: str) -> Link:
        """A link to a node's body, or to a group if it has children or nothing."""
        to_body = self._link_to_body(node, product, name) if "mesh" in node else None
        if to_body is not None and not node.get("children"):
            return to_body
        group = Group(name or "node", [to_body] if to_body else [], key=(self._path, product, name))
        group.part_number = self._text.products.part_numbers.get(product)
        if to_body is None and not node.get("children"):
            self._without_surfaces.append(name)
            if product in self._text.products_with_bodies:
                group.tags = _MISSING
        return Link(group)

    def _link_to_body(self, node: Json, product: int | None, node_name: str) -> Link | None:
        mesh = self._document.item("meshes", node["mesh"])
        marked_name = mesh.get("name", "")
        name = self._text.products.unmarked(marked_name) or node_name or "part"
        surface = self._meshes.whole(mesh, name)
        if surface is None:
            return None
        key = (id(surface.mesh), marked_name)
        if key not in self._bodies:
            product = self._text.products.product_marked(marked_name) or product
            self._bodies[key] = Body(
                name,
                without_cracks(surface.mesh, SINGLE, self._chord_error),
                part_number=self._text.products.part_numbers.get(product),
                originals=self._text.originals.of(product),
            )
        link = Link(self._bodies[key], color=surface.color)
        self._links_to[self._bodies[key]].append(link)
        return link

    def _stand_in_for_lost_products(self, top: Group) -> None:
        """Give the tree an empty group for each product with bodies that the mesher dropped."""
        products = self._text.products
        for definition in dict.fromkeys(usage.child for usage in self._absent_usages.values()):
            if products.product_of(definition) in self._text.products_with_bodies:
                top.links.append(Link(Group(products.name_of(definition), tags=_MISSING)))

    def _report(self) -> None:
        name_of = self._text.products.name_of
        absent = [name_of(usage.child) for usage in self._absent_usages.values()]
        if self._without_surfaces or absent:
            names = listing(dict.fromkeys(self._without_surfaces + absent))
            warn(f"{self._path}: found no surfaces for {names}")
        if self._meshes.with_lost_colors:
            warn(f"{self._path}: {ONE_COLOR} for {listing(self._meshes.with_lost_colors)}")

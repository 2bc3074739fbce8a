"""Each product's own surfaces, cut out of a STEP file, to be kept beside its mesh."""

import zlib
from collections import defaultdict

import numpy as np

from scenegraph.formats.gltf.conventions import MM_PER_METRE
from scenegraph.formats.step.entities import Entities
from scenegraph.formats.step.exchange_file import ExchangeFile
from scenegraph.formats.step.products import ProductStructure
from scenegraph.solids.nodes import Original

_HEADER = (
    "ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION((''),'2;1');\nFILE_NAME('','',(''),(''),'','','');\n"
    "FILE_SCHEMA(('AUTOMOTIVE_DESIGN'));\nENDSEC;\nDATA;\n"
)
_END = "ENDSEC;\nEND-ISO-10303-21;\n"


class Originals:
    """Makes a STEP file of any one product, without the products that it uses."""

    def __init__(
        self, file: ExchangeFile, entities: Entities, products: ProductStructure, chord_error: float
    ) -> None:
        """`chord_error` is that of the meshes, in the file's mm."""
        self._file, self._entities, self._chord_error = file, entities, chord_error
        relationships = defaultdict(list)  # by representation
        for relationship in entities.of_kind("SHAPE_REPRESENTATION_RELATIONSHIP"):
            for representation in entities.references(relationship):
                relationships[representation].append(relationship)
        #: By product: the entities from which all its shape can be reached.
        self._roots: dict[int | None, list[int]] = defaultdict(list)
        for link in entities.of_kind("SHAPE_DEFINITION_REPRESENTATION"):
            match entities.references(link):
                case [shape, representation]:
                    for definition in entities.references(shape):
                        roots = [link, *relationships[representation]]
                        self._roots[products.product_of(definition)] += roots

    def of(self, product: int | None) -> tuple[Original, ...]:
        """That of a product's mesh, which is in metres; none if the product is not known."""
        if not product or product not in self._roots:
            return ()
        lines = self._entities.lines(self._entities.reachable_from(self._roots[product]))
        text = _HEADER + self._file.with_strings(lines) + _END
        data = zlib.compress(text.encode(errors="replace"), 1)
        return (Original("step", data, np.eye(3, 4) / MM_PER_METRE, self._chord_error),)

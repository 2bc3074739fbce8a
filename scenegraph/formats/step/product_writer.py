"""Writing products, their shapes and colours, and their uses in each other, as AP214 has them."""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from scenegraph.formats.step.data_section import DataSection, listed, real, string
from scenegraph.support.types import Floats

#: In mm: what a reader should take as one point. It is ten times OpenCASCADE's own figure.
_UNCERTAINTY = 1e-6


class Product(NamedTuple):
    """References to what has been written of one."""

    definition: str
    representation: str
    origin: str  # its own axes


class Use(NamedTuple):
    """A product, placed in an assembly."""

    name: str
    product: Product
    pose: Floats  # (4, 4)
    #: The colour that it has here, if that is not the product's own.
    color: str | None = None


class ProductWriter:
    """Writes a file's products, each after those that it uses."""

    def __init__(self, data: DataSection) -> None:
        self._data = data
        add = self._add = data.add
        application = add(
            "APPLICATION_CONTEXT('core data for automotive mechanical design processes')"
        )
        add(
            "APPLICATION_PROTOCOL_DEFINITION("
            f"'international standard','automotive_design',2000,{application})"
        )
        self._discipline = add(f"PRODUCT_CONTEXT('',{application},'mechanical')")
        self._stage = add(f"PRODUCT_DEFINITION_CONTEXT('part definition',{application},'design')")
        self._units = [
            add("(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT(.MILLI.,.METRE.))"),
            add("(NAMED_UNIT(*)PLANE_ANGLE_UNIT()SI_UNIT($,.RADIAN.))"),
            add("(NAMED_UNIT(*)SI_UNIT($,.STERADIAN.)SOLID_ANGLE_UNIT())"),
        ]
        self._surface_style = cache(self._new_surface_style)
        self._use_count = 0

    def part(
        self,
        name: str,
        number: str | None,
        solids: Sequence[str],
        surfaces: Sequence[str],
        color: str | None = None,
        uncertainty: float = 0.0,
    ) -> Product:
        """Write a part, whose solids and surface models are written, to an `uncertainty` in mm."""
        origin, context = self._origin(), self._context(uncertainty)
        first, *others = [
            self._add(f"{kind}_SHAPE_REPRESENTATION('',{listed([origin, *items])},{context})")
            for kind, items in (("ADVANCED_BREP", solids), ("MANIFOLD_SURFACE", surfaces))
            if items
        ]
        for other in others:
            self._add(f"SHAPE_REPRESENTATION_RELATIONSHIP('','',{first},{other})")
        if color is not None:
            style = self._add(f"PRESENTATION_STYLE_ASSIGNMENT(({self._surface_style(color)}))")
            self._present([(style, item) for item in (*solids, *surfaces)], context)
        return Product(self._new_definition(name, number, first), first, origin)

    def assembly(self, name: str, number: str | None, uses: Sequence[Use]) -> Product:
        """Write an assembly."""
        origin, context = self._origin(), self._context()
        places = [self._data.axes(*use.pose[:3, [3, 2, 0]].T.tolist()) for use in uses]
        shape = self._add(f"SHAPE_REPRESENTATION('',{listed([origin, *places])},{context})")
        product = Product(self._new_definition(name, number, shape), shape, origin)
        for use, place in zip(uses, places, strict=True):
            self._use(use, place, product, context)
        return product

    def _use(self, use: Use, place: str, parent: Product, context: str) -> None:
        add, child = self._add, use.product
        self._use_count += 1
        usage = add(
            f"NEXT_ASSEMBLY_USAGE_OCCURRENCE('{self._use_count}',{string(use.name)},'',"
            f"{parent.definition},{child.definition},$)"
        )
        move = add(f"ITEM_DEFINED_TRANSFORMATION('','',{child.origin},{place})")
        relationship = add(
            f"(REPRESENTATION_RELATIONSHIP('','',{child.representation},{parent.representation})"
            f"REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION({move})"
            "SHAPE_REPRESENTATION_RELATIONSHIP())"
        )
        shape = add(f"PRODUCT_DEFINITION_SHAPE('','',{usage})")
        add(f"CONTEXT_DEPENDENT_SHAPE_REPRESENTATION({relationship},{shape})")
        if use.color is not None:
            here = add(f"SHAPE_REPRESENTATION('',({place}),{context})")
            add(f"SHAPE_DEFINITION_REPRESENTATION({shape},{here})")
            style = add(f"PRESENTATION_STYLE_BY_CONTEXT(({self._surface_style(use.color)}),{here})")
            self._present([(style, child.representation)], context)

    def _new_definition(self, name: str, number: str | None, representation: str) -> str:
        """A product's identifier is its part number, or else its name."""
        add = self._add
        product = add(f"PRODUCT({string(number or name)},{string(name)},'',({self._discipline}))")
        add(f"PRODUCT_RELATED_PRODUCT_CATEGORY('part',$,({product}))")
        formation = add(f"PRODUCT_DEFINITION_FORMATION('','',{product})")
        definition = add(f"PRODUCT_DEFINITION('design','',{formation},{self._stage})")
        shape = add(f"PRODUCT_DEFINITION_SHAPE('','',{definition})")
        add(f"SHAPE_DEFINITION_REPRESENTATION({shape},{representation})")
        return definition

    def _origin(self) -> str:
        return self._data.axes((0, 0, 0), (0, 0, 1), (1, 0, 0))

    def _context(self, uncertainty: float = 0.0) -> str:
        """A product's own space of coordinates."""
        length = f"LENGTH_MEASURE({real(max(uncertainty, _UNCERTAINTY))})"
        measure = self._add(
            f"UNCERTAINTY_MEASURE_WITH_UNIT({length},{self._units[0]},'distance_accuracy_value','')"
        )
        return self._add(
            f"(GEOMETRIC_REPRESENTATION_CONTEXT(3)GLOBAL_UNCERTAINTY_ASSIGNED_CONTEXT(({measure}))"
            f"GLOBAL_UNIT_ASSIGNED_CONTEXT({listed(self._units)})REPRESENTATION_CONTEXT('','3D'))"
        )

    def _present(self, styled: list[tuple[str, str]], context: str) -> None:
        """Give each of some items its style."""
        items = [self._add(f"STYLED_ITEM('color',({style}),{item})") for style, item in styled]
        self._add(
            f"MECHANICAL_DESIGN_GEOMETRIC_PRESENTATION_REPRESENTATION('',{listed(items)},{context})"
        )

    def _new_surface_style(self, color: str) -> str:
        """For `#rrggbb` or `#rrggbbaa`."""
        add = self._add
        red, green, blue, *alpha = (channel / 255 for channel in bytes.fromhex(color[1:]))
        rgb = add(f"COLOUR_RGB('',{real(red)},{real(green)},{real(blue)})")
        paint = add(f"FILL_AREA_STYLE_COLOUR('',{rgb})")
        fill = add(f"FILL_AREA_STYLE('',({paint}))")
        styles = [add(f"SURFACE_STYLE_FILL_AREA({fill})")]
        if alpha:
            clear = add(f"SURFACE_STYLE_TRANSPARENT({real(1 - alpha[0])})")
            styles.append(
                add(f"SURFACE_STYLE_RENDERING_WITH_PROPERTIES(.NORMAL_SHADING.,{rgb},({clear}))")
            )
        side = add(f"SURFACE_SIDE_STYLE('',{listed(styles)})")
        return add(f"SURFACE_STYLE_USAGE(.BOTH.,{side})")

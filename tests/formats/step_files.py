"""Small AP214 files, written entity by entity."""

from typing import NamedTuple

import numpy as np

import scenegraph as sg


class Product(NamedTuple):
    definition: str
    representation: str
    origin: str


class StepFile:
    """Each method adds entities, and returns the reference, such as `#7`, of the last."""

    def __init__(self, unit="mm"):
        self._lines = []
        self._items = {}  # of each representation, which grow as it places others
        application = self.add("APPLICATION_CONTEXT('core data')")
        self._product_context = self.add(f"PRODUCT_CONTEXT('',{application},'mechanical')")
        self._design = self.add(f"PRODUCT_DEFINITION_CONTEXT('part definition',{application},'')")
        length = self.add("(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT(.MILLI.,.METRE.))")
        if unit == "inch":
            measure = self.add(f"LENGTH_MEASURE_WITH_UNIT(LENGTH_MEASURE(25.4),{length})")
            powers = self.add("DIMENSIONAL_EXPONENTS(1.,0.,0.,0.,0.,0.,0.)")
            length = self.add(
                f"(CONVERSION_BASED_UNIT('INCH',{measure})LENGTH_UNIT()NAMED_UNIT({powers}))"
            )
        angle = self.add("(NAMED_UNIT(*)PLANE_ANGLE_UNIT()SI_UNIT($,.RADIAN.))")
        self.context = self.add(
            f"(GEOMETRIC_REPRESENTATION_CONTEXT(3)GLOBAL_UNIT_ASSIGNED_CONTEXT(({length},{angle}))"
            "REPRESENTATION_CONTEXT('',''))"
        )

    def add(self, code):
        self._lines.append(code)
        return f"#{len(self._lines)}"

    def _triple(self, keyword, numbers):
        return self.add(f"{keyword}('',({','.join(f'{number:.16E}' for number in numbers)}))")

    def axes(self, origin, z=(0, 0, 1), x=(1, 0, 0)):
        point = self._triple("CARTESIAN_POINT", origin)
        z, x = self._triple("DIRECTION", z), self._triple("DIRECTION", x)
        return self.add(f"AXIS2_PLACEMENT_3D('',{point},{z},{x})")

    def _faces(self, vertices, triangles):
        points = np.array([self._triple("CARTESIAN_POINT", vertex) for vertex in vertices])
        faces = []
        for triangle in triangles:
            a, b, c = vertices[triangle]
            plane = self.add(f"PLANE('',{self.axes(a, np.cross(b - a, c - a), b - a)})")
            loop = self.add(f"POLY_LOOP('',({','.join(points[triangle])}))")
            bound = self.add(f"FACE_OUTER_BOUND('',{loop},.T.)")
            faces.append(self.add(f"FACE_SURFACE('',({bound}),{plane},.T.)"))
        return ",".join(faces)

    def cube(self, size, at=(0, 0, 0)):
        solid = sg.box(size, size, size).moved(sg.translate(*at))
        shell = self.add(f"CLOSED_SHELL('',({self._faces(solid.vertices, solid.faces)}))")
        return self.add(f"FACETED_BREP('',{shell})")

    def product(self, name, *bodies):
        product = self.add(f"PRODUCT('{name}','{name}','',({self._product_context}))")
        formation = self.add(f"PRODUCT_DEFINITION_FORMATION('','',{product})")
        definition = self.add(f"PRODUCT_DEFINITION('','',{formation},{self._design})")
        origin = self.axes((0, 0, 0))
        representation = self.add(None)
        self._items[representation] = [origin, *bodies]
        shape = self.add(f"PRODUCT_DEFINITION_SHAPE('','',{definition})")
        self.add(f"SHAPE_DEFINITION_REPRESENTATION({shape},{representation})")
        return Product(definition, representation, origin)

    def product_in_file(self, name, file_name):
        product = self.product(name)
        kind = self.add("DOCUMENT_TYPE('geometry')")
        document = self.add(f"DOCUMENT_FILE('{file_name}','','',{kind},'',$)")
        self.add(f"APPLIED_DOCUMENT_REFERENCE({document},'',({product.definition}))")
        return product

    def place(self, parent, child, at=sg.IDENTITY):
        matrix = at.as_matrix()
        axes = self.axes(matrix[:3, 3], matrix[:3, 2], matrix[:3, 0])
        self._items[parent.representation].append(axes)
        move = self.add(f"ITEM_DEFINED_TRANSFORMATION('','',{child.origin},{axes})")
        relationship = self.add(
            f"(REPRESENTATION_RELATIONSHIP('','',{child.representation},{parent.representation})"
            f"REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION({move})"
            "SHAPE_REPRESENTATION_RELATIONSHIP())"
        )
        usage = self.add(
            f"NEXT_ASSEMBLY_USAGE_OCCURRENCE('','','',{parent.definition},{child.definition},$)"
        )
        shape = self.add(f"PRODUCT_DEFINITION_SHAPE('','',{usage})")
        return self.add(f"CONTEXT_DEPENDENT_SHAPE_REPRESENTATION({relationship},{shape})")

    def paint(self, body, red, green, blue):
        color = self.add(f"COLOUR_RGB('',{red}.,{green}.,{blue}.)")
        fill_color = self.add(f"FILL_AREA_STYLE_COLOUR('',{color})")
        fill = self.add(f"FILL_AREA_STYLE('',({fill_color}))")
        area = self.add(f"SURFACE_STYLE_FILL_AREA({fill})")
        side = self.add(f"SURFACE_SIDE_STYLE('',({area}))")
        both_sides = self.add(f"SURFACE_STYLE_USAGE(.BOTH.,{side})")
        style = self.add(f"PRESENTATION_STYLE_ASSIGNMENT(({both_sides}))")
        styled = self.add(f"STYLED_ITEM('',({style}),{body})")
        keyword = "MECHANICAL_DESIGN_GEOMETRIC_PRESENTATION_REPRESENTATION"
        self.add(f"{keyword}('',({styled}),{self.context})")
        return styled

    def save(self, path):
        lines = [
            "ISO-10303-21;HEADER;FILE_DESCRIPTION((''),'2;1');",
            "FILE_NAME('','',(''),(''),'','','');FILE_SCHEMA(('AUTOMOTIVE_DESIGN'));ENDSEC;DATA;",
        ]
        for number, code in enumerate(self._lines, 1):
            if code is None:
                items = ",".join(self._items[f"#{number}"])
                code = f"SHAPE_REPRESENTATION('',({items}),{self.context})"
            lines.append(f"#{number}={code};")
        path.write_text("\n".join([*lines, "ENDSEC;END-ISO-10303-21;\n"]), encoding="ascii")
        return path

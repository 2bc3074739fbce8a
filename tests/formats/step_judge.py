"""What OpenCASCADE's own reader finds in a STEP file. It shares no code with the writer."""

from collections import Counter
from typing import Any, NamedTuple

from tests.support import need

OCP = need("OCP")


class Found(NamedTuple):
    shape: Any
    solids: int
    is_valid: bool
    volume: float
    area: float
    surfaces: Counter  # faces, by their kind: "Plane", "Cylinder", …


class Occurrence(NamedTuple):
    path: str
    product: str
    entry: int  # equal for uses of one product
    color: str | None
    shape: Any  # where it stands


def within(shape, kind):
    explorer = OCP.TopExp.TopExp_Explorer(shape, getattr(OCP.TopAbs, f"TopAbs_{kind.upper()}"))
    cast = getattr(OCP.TopoDS.TopoDS, f"{kind}_s", None) or getattr(OCP.TopoDS.TopoDS, kind)
    while explorer.More():
        yield cast(explorer.Current())
        explorer.Next()


def surfaces_of(shape):
    return [OCP.BRepAdaptor.BRepAdaptor_Surface(face) for face in within(shape, "Face")]


def measured(shape):
    volume, area = OCP.GProp.GProp_GProps(), OCP.GProp.GProp_GProps()
    OCP.BRepGProp.BRepGProp.VolumeProperties_s(shape, volume, 1e-9)
    OCP.BRepGProp.BRepGProp.SurfaceProperties_s(shape, area, 1e-9)
    return Found(
        shape,
        len(list(within(shape, "Solid"))),
        OCP.BRepCheck.BRepCheck_Analyzer(shape).IsValid(),
        volume.Mass(),
        area.Mass(),
        Counter(each.GetType().name.removeprefix("GeomAbs_") for each in surfaces_of(shape)),
    )


def center(shape):
    properties = OCP.GProp.GProp_GProps()
    OCP.BRepGProp.BRepGProp.VolumeProperties_s(shape, properties, 1e-9)
    return properties.CentreOfMass().Coord()


def read(path):
    reader = OCP.STEPControl.STEPControl_Reader()
    assert reader.ReadFile(str(path)).name == "IFSelect_RetDone"
    assert reader.TransferRoots() == 1
    return measured(reader.OneShape())


def cylinder_diameters(shape):
    cylinders = [each for each in surfaces_of(shape) if each.GetType().name == "GeomAbs_Cylinder"]
    return sorted(round(2 * each.Cylinder().Radius(), 6) for each in cylinders)


def contains(shape, points):
    classifiers = [
        OCP.BRepClass3d.BRepClass3d_SolidClassifier(solid) for solid in within(shape, "Solid")
    ]

    def is_in(classifier, point):
        classifier.Perform(OCP.gp.gp_Pnt(*point), 1e-7)
        return classifier.State().name == "TopAbs_IN"

    return [any(is_in(each, point) for each in classifiers) for point in points]


def occurrences(path):
    """The parts of the product tree, depth first."""
    document = OCP.TDocStd.TDocStd_Document(OCP.TCollection.TCollection_ExtendedString("XCAF"))
    reader = OCP.STEPCAFControl.STEPCAFControl_Reader()
    assert reader.ReadFile(str(path)).name == "IFSelect_RetDone"
    assert reader.Transfer(document)
    explorer = OCP.XCAFPrs.XCAFPrs_DocumentExplorer(document, 0)
    found, names = [], []
    while explorer.More():
        node = explorer.Current()
        names[explorer.CurrentDepth() :] = [_name(node.Label)]
        if not node.IsAssembly:
            shape = OCP.XCAFDoc.XCAFDoc_ShapeTool.GetShape_s(node.RefLabel).Moved(node.Location)
            product = _name(node.RefLabel), node.RefLabel.Tag()
            found.append(Occurrence("/".join(names[1:]), *product, _color(node.Style), shape))
        explorer.Next()
    return found


def _name(label):
    name = OCP.TDataStd.TDataStd_Name()
    label.FindAttribute(OCP.TDataStd.TDataStd_Name.GetID_s(), name)
    return name.Get().ToExtString()


def _color(style):
    if not style.IsSetColorSurf():
        return None
    return OCP.Quantity.Quantity_Color.ColorToHex_s(style.GetColorSurf()).ToCString().lower()

from tests.formats.meshes import (
    CUBE,
    TRIANGLES,
    measures,
    refused,
)
from tests.support import need

MM = "<unit meter='0.001'/><up_axis>Z_UP</up_axis>"


def test_xaml_through_trimesh(tmp_path):
    need("lxml")
    points = " ".join(",".join(map(str, point)) for point in CUBE)
    text = f"""<Viewport3D xmlns="http://schemas.microsoft.com/winfx/2006/xaml/presentation">
        <ModelVisual3D><ModelVisual3D.Content><Model3DGroup><GeometryModel3D>
        <GeometryModel3D.Geometry><MeshGeometry3D Positions="{points}" Normals="{points}"
        TriangleIndices="{" ".join(map(str, TRIANGLES.ravel()))}"/></GeometryModel3D.Geometry>
        <GeometryModel3D.Material><DiffuseMaterial><DiffuseMaterial.Brush>
        <SolidColorBrush Color="#FFFF0000" Opacity="1"/></DiffuseMaterial.Brush></DiffuseMaterial>
        </GeometryModel3D.Material></GeometryModel3D></Model3DGroup></ModelVisual3D.Content>
        </ModelVisual3D></Viewport3D>"""
    assert measures(tmp_path / "a.xaml", text, units="mm") == (1, 6)
    moved = text.replace("<Model3DGroup>", '<Model3DGroup Transform="2,0,0,0">')
    refused(tmp_path / "a.xaml", moved, "it uses Transform")

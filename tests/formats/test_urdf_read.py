import math
import warnings
import zipfile

import numpy as np
import pytest

import scenegraph as sg
from tests.formats.meshes import CUBE, dae_text, put, stl_bytes
from tests.support import corpus, expected, need

pytestmark = pytest.mark.filterwarnings("error")

BOX = '<geometry><box size="0.01 0.02 0.03"/></geometry>'
TWO = '<link name="a"/><link name="b"/>'


def joint(name, kind, parent, child, inside=""):
    ends = f'<parent link="{parent}"/><child link="{child}"/>'
    return f'<joint name="{name}" type="{kind}">{ends}{inside}</joint>'


def mesh_link(filename, attributes="", rest=""):
    shape = f'<geometry><mesh filename="{filename}" {attributes}/></geometry>'
    return f'<link name="a"><visual>{shape}</visual>{rest}</link>'


@pytest.fixture
def load(tmp_path):
    def run(body, **options):
        path = tmp_path / "pkg" / "urdf" / "robot.urdf"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(f'<robot name="robot">{body}</robot>', encoding="utf-8")
        return sg.load(path, **options)

    return run


@pytest.fixture
def mesh(tmp_path):
    sg.save(sg.box(1, 2, 3), path := tmp_path / "pkg" / "meshes" / "my box.stl")
    return path


def warns(text):
    return pytest.warns(sg.SceneGraphWarning, match=text)


def quietly(path, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return sg.load(path, **options)


@pytest.mark.parametrize(("name", "entry"), expected("urdf/"))
def test_real_robots_stand_where_pinocchio_puts_them(name, entry):
    robot = quietly(corpus(name), geometry="collision")
    scene = robot.flatten(entry["joints"])
    assert {node.name for node in robot} == entry["links"].keys()
    assert scene.parts()
    for link, pose in entry["links"].items():
        assert scene[link].world.is_close(
            sg.Displacement(pose[:3], pose[3:]), mm=1e-6, degrees=1e-6
        )


def test_a_real_robot_weighs_what_pinocchio_says():
    pin = need("pinocchio")
    path = corpus("urdf/example-robot-data/robots/panda_description/urdf/panda.urdf")
    judge = pin.buildModelFromUrdf(str(path), pin.JointModelFreeFlyer())
    data, q = judge.createData(), pin.neutral(judge)
    q[judge.joints[judge.getJointId("panda_joint4")].idx_q] = -1
    pin.ccrba(judge, data, q, np.zeros(judge.nv))
    ours = sg.mass_properties(quietly(path).flatten({"panda_joint4": -math.degrees(1)}))
    assert ours.mass == pytest.approx(data.Ig.mass * 1e3)
    assert ours.center == pytest.approx(data.com[0] * 1e3)
    assert ours.inertia == pytest.approx(data.Ig.inertia * 1e9)


def test_collada_visuals_lie_on_the_stl_collision_meshes():
    need("collada")
    path = corpus("urdf/example-robot-data/robots/ur_description/urdf/ur5_robot.urdf")
    visual, collision = (quietly(path, geometry=g).flatten() for g in ("visual", "collision"))
    assert sum(len(part.solid.faces) for part in visual.parts()) > 20_000
    for link in "base_link", "forearm_link", "wrist_2_link":
        assert visual.select(link).bounds == pytest.approx(collision.select(link).bounds, abs=5)


def test_shapes_and_colours(load):
    scene = load(f"""
        <link name="box"><visual>{BOX}<material name="later"/></visual></link>
        <link name="many">
          <visual name="pin"><origin xyz="1 0 0" rpy="0 1.5707963267948966 0"/>
            <geometry><cylinder radius="0.01" length="0.1"/></geometry>
            <material name=""><color rgba="255 128 0 1"/></material></visual>
          <visual><geometry><sphere radius="2"/></geometry></visual>
          <visual><geometry><capsule radius="0.001" length="0.01"/></geometry></visual>
        </link>
        {joint("j", "fixed", "box", "many")}
        <material name="later"><color rgba="0 0 1 0.5"/></material>""").flatten()
    assert scene["box"].solid.bounds.tolist() == [[-5, -10, -15], [5, 10, 15]]
    assert scene["many/pin"].solid.bounds[0] == pytest.approx([950, -10, -10])
    assert scene["many/capsule"].solid.bounds[1] == pytest.approx([1, 1, 6])
    assert scene["many/sphere"].solid.volume == pytest.approx(4 / 3 * math.pi * 8e9, rel=0.002)
    assert [p.color for p in scene.parts()] == ["#0000ff80", "#ff8000", None, None]


def painted_links(*materials):
    """A chain of boxes, one for each `(name, rgba)`."""
    body = ""
    for i, (name, rgba) in enumerate(materials):
        material = f'<material name="{name}"><color rgba="{rgba}"/></material>'
        body += f'<link name="l{i}"><visual>{BOX}{material}</visual></link>'
        body += joint(f"j{i}", "fixed", f"l{i - 1}", f"l{i}") if i else ""
    return body


def test_a_name_has_the_one_colour_that_urdfdom_gives_it(load, tmp_path):
    red, green, blue = "1 0 0 1", "0 1 0 1", "0 0 1 1"
    body = painted_links(("top", blue), ("twice", green), ("twice", blue), ("", red), ("", blue))
    with warns("several colours keep one, as in ROS: 'top', 'twice'$"):
        robot = load(f'{body}<material name="top"><color rgba="{red}"/></material>')
    ours = [part.color for part in robot.flatten().parts()]
    assert ours == ["#ff0000", "#00ff00", "#00ff00", "#ff0000", "#0000ff"]
    pin = need("pinocchio")
    path = str(tmp_path / "pkg/urdf/robot.urdf")
    shapes = pin.buildGeomFromUrdf(pin.buildModelFromUrdf(path), path, pin.VISUAL).geometryObjects
    assert ours == ["#" + bytes(int(255 * c) for c in s.meshColor[:3]).hex() for s in shapes]


@pytest.mark.parametrize(("own", "shown"), [("red", "#ff0000"), (None, "#0000ff")])
def test_a_mesh_keeps_its_own_colour(load, tmp_path, own, shown):
    sg.save(sg.Part("a", sg.box(1, 1, 1), color=own), path := tmp_path / "a.glb")
    blue = '<material name="blue"><color rgba="0 0 1 1"/></material></visual>'
    assert load(mesh_link(path).replace("</visual>", blue))["a"].definition.color == shown


@pytest.mark.parametrize("inside", ["<geometry/>", '<box size="1 1 1"/>'])
def test_a_visual_without_a_shape_is_named(load, inside):
    with warns("left out <visual> elements with no <geometry> shape in links: 'a'"):
        assert not load(f'<link name="a"><visual>{inside}</visual></link>').flatten().parts()


def test_a_ball_that_mimics_is_named(load):
    with warns("spherical joints cannot mimic, and move freely: 'j'"):
        assert not load(TWO + joint("j", "spherical", "a", "b", '<mimic joint="k"/>')).couplings


def test_a_texture_is_named_though_it_is_defined_at_the_top(load):
    wood = '<material name="wood"><texture filename="oak.png"/></material>'
    with warns("left out the textures of materials: 'wood'"):
        load(f'{wood}<link name="a"><visual>{BOX}<material name="wood"/></visual></link>')


def test_the_other_geometry_stands_in_with_a_warning(load):
    with warns("collision geometry is used for want of visual in links: 'a'"):
        assert load(f'<link name="a"><collision>{BOX}</collision></link>').flatten().parts()
    with warns("visual geometry is used"):
        load(f'<link name="a"><visual>{BOX}</visual></link>', geometry="collision")


@pytest.mark.parametrize(
    "filename",
    [
        "../meshes/my box.stl",
        "..\\Meshes\\MY BOX.STL",
        "file://../meshes/my box.stl",
        "package://pkg/meshes/my%20box.stl",
        "package://meshes/my box.stl",
        "model://pkg/meshes/my box.stl",
        "file://$(find pkg)/meshes/my box.stl",
        "{uri}",
        "{path}",
    ],
)
def test_ways_to_name_a_mesh(load, mesh, filename):
    robot = load(mesh_link(filename.format(uri=mesh.as_uri(), path=mesh)))
    assert robot.flatten().bounds[1].tolist() == [1000, 2000, 3000]


@pytest.mark.parametrize("start", ["package://", "package:///", "model://", "package://./"])
def test_an_address_without_a_package_is_beside_the_urdf(load, tmp_path, start):
    sg.save(sg.box(1, 2, 3), tmp_path / "pkg/urdf/a.stl")
    assert load(mesh_link(f"{start}a.stl")).flatten().bounds[1].tolist() == [1000, 2000, 3000]


@pytest.mark.parametrize("zipped_as", [None, ".zip", ".zae"])
@pytest.mark.parametrize(
    ("suffix", "mm"), [(".dae", 10), (".sgz", 1), (".3mf", 1), (".glb", 1), (".stl", 1000)]
)
def test_a_mesh_has_its_own_unit_if_its_format_has_one(load, tmp_path, suffix, mm, zipped_as):
    path = tmp_path / f"a{suffix}"
    if suffix == ".dae":  # its up axis is Y, which ROS ignores
        put(path, dae_text(asset="<unit meter='0.01'/>", points=CUBE * (1, 2, 3)))
    else:
        sg.save(sg.box(1, 2, 3), path)
    if zipped_as:
        with zipfile.ZipFile(path.with_suffix(zipped_as), "w") as archive:
            archive.write(path, path.name)
        path = path.with_suffix(zipped_as)
    bounds = load(mesh_link(path)).flatten().bounds
    np.testing.assert_allclose(bounds, [[0, 0, 0], [mm, 2 * mm, 3 * mm]], atol=1e-5)


def test_a_zipped_robot_is_no_mesh(load, tmp_path):
    with zipfile.ZipFile(path := tmp_path / "a.zip", "w") as archive:
        archive.writestr("r.urdf", f"<robot>{mesh_link('a.stl')}</robot>")
        archive.writestr("a.stl", stl_bytes())
    with warns("it is itself a robot"):
        assert not load(mesh_link(path)).flatten().parts()


def test_a_package_under_another_name(load, mesh, tmp_path):
    link = mesh_link("package://arm/meshes/my box.stl")
    with warns("taken from nearby"):
        assert load(link).flatten().parts()
    assert load(link, packages={"arm": tmp_path / "pkg"}).flatten().parts()
    with warns("cannot find meshes"):
        assert not load(link, packages={"arm": tmp_path}).flatten().parts()
    (tmp_path / "pkg/package.xml").write_bytes(b"<package><name>arm</name></package>")
    assert load(link).flatten().parts()


def test_a_mirroring_scale_keeps_the_volume_positive(load, mesh):
    solid = load(mesh_link(mesh, 'scale="-0.002 0.001 0.001"'))["a"].definition.solid
    assert solid.bounds.tolist() == [[-2, 0, 0], [0, 2, 3]]
    assert solid.volume == pytest.approx(12)


@pytest.mark.parametrize("filename", ["gone.stl", "robot.urdf", "../meshes/my box.stl"])
def test_a_mesh_that_cannot_be_had_is_named(load, mesh, filename):
    mesh.write_bytes(mesh.read_bytes()[:-20])
    with warns(filename), warns("collision geometry is used"):
        robot = load(mesh_link(filename, rest=f"<collision>{BOX}</collision>"))
    assert robot["a"].definition.solid.volume == pytest.approx(6000)


def test_a_turned_inertial(load):
    robot = load("""<link name="a"><inertial><origin xyz="0.001 0 0" rpy="0 0 1.5707963267948966"/>
        <mass value="2"/><inertia ixx="1e-9" iyy="2e-9" izz="3e-9"/></inertial></link>""")
    result = sg.mass_properties(robot)
    assert [result.mass, *result.center] == pytest.approx([2000, 1, 0, 0])
    assert result.inertia == pytest.approx(np.diag([2, 1, 3]))


def test_an_impossible_inertia_is_named_and_kept(load):
    inertial = '<inertial><mass value="1"/><inertia ixx="5" iyy="1" izz="1"/></inertial>'
    with warns("robot.urdf: links have an inertia that no body can have.*: 'a'"):
        robot = load(f'<link name="a">{inertial}</link>')
    with warns("no body can have"):
        assert sg.mass_properties(robot).inertia == pytest.approx(np.diag([5e9, 1e9, 1e9]))


def test_links_without_an_inertial(load):
    bare = f'<link name="a"><visual>{BOX}</visual></link>'
    assert load(bare)["a"].definition.mass is None
    weighed = '<link name="b"><inertial><mass value="1"/></inertial></link>'
    with warns("weigh nothing, as URDF has it: 'a'"):
        robot = load(bare + weighed + joint("j", "fixed", "a", "b"))
    assert sg.mass_properties(robot).mass == 1000


def test_mimics_convert_units_and_never_stop_their_leader(load):
    slide = '<limit upper="0.001"/><mimic joint="turn" multiplier="-0.01" offset="0.002"/>'
    with warns("widened.*'again', 'slide'|widened.*'slide', 'again'"):
        robot = load(
            TWO
            + '<link name="c"/><link name="d"/>'
            + joint("again", "prismatic", "a", "d", '<limit upper="1"/><mimic joint="slide"/>')
            + joint("slide", "prismatic", "a", "c", slide)
            + joint("turn", "revolute", "a", "b", '<limit lower="-1" upper="1"/>')
        )
    scene = robot.flatten({"turn": math.degrees(1)})
    assert scene["c"].world.u == scene["d"].world.u == pytest.approx((-8, 0, 0))
    with pytest.raises(ValueError, match="outside its range"):
        robot.flatten({"turn": 58})


@pytest.mark.parametrize(
    ("kind", "inside", "warning", "moves"),
    [
        ("continuous", '<axis xyz="0 0 0"/>', "axis is zero", False),
        ("revolute", '<limit lower="0" upper="0"/>', "have none", True),
        ("revolute", '<limit lower="1" upper="-1"/>', "have none", True),
        ("continuous", '<mimic joint="gone"/>', "move freely", True),
        ("continuous", '<mimic joint="j"/>', "circle", True),
    ],
)
def test_odd_joints_are_named(load, kind, inside, warning, moves):
    with warns(f"{warning}.*'j'"):
        robot = load(TWO + joint("j", kind, "a", "b", inside + '<origin xyz="0, 0, 1"/>'))
    scene = robot.flatten({"j": 170} if moves else {})
    assert scene["b"].world.is_close(sg.translate(z=1000) * sg.rotate(sg.X, 170 * moves))


def test_names_with_slashes_and_colons(load):
    links = '<link name="r/a"/><link name="r_a"/><link name="x::y"/>'
    with warns("becomes '_'"):
        robot = load(
            links + joint("r/j", "continuous", "r/a", "x::y") + joint("k", "fixed", "x::y", "r_a")
        )
    assert [(n.name, n.label) for n in robot] == [("r_a_", "r/a"), ("x::y", None), ("r_a", None)]
    assert list(robot.flatten().joints) == ["r_j"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_xml_that_only_ros_would_accept(tmp_path, encoding):
    text = f"""<!-- a -- licence -->\r\n<?xml version="1.0"?>
        <robot name="é" xmlns="urn:robot"><link name="b"/><gazebo><sensor:camera/></gazebo>
        {joint("j", "fixed", "world", "b")}<transmission><joint name="j"/></transmission></robot>"""
    (tmp_path / "r.URDF").write_bytes(text.encode(encoding))
    robot = sg.load(tmp_path / "r.URDF")
    assert (robot.name, robot.flatten().paths) == ("é", ("", "world", "b"))


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ('<robot name="R&D &nbsp; &amp; &#65;">@</robot>', "R&D &nbsp; & A"),
        ('<robot name="r"><gazebo>R&D ]]> \f</gazebo>@</robot>', "r"),
        ("<robot name='a<\"b\">'>@</robot>", 'a<"b">'),
        ('<robot version="1.0"name="r">@</robot>', "r"),
        ('a line from xacro\n<robot name="r">@</robot>', "r"),
        ('<robot name="r">&<![CDATA[<!--]]>@<!-- --></robot>', "r"),
    ],
)
def test_markup_is_read_as_urdfdom_reads_it(tmp_path, text, name):
    text = text.replace("@", '<link name="a"/>')
    robot = sg.load(put(tmp_path / "r.urdf", text))
    assert (robot.name, robot.flatten().paths) == (name, ("", "a"))
    assert need("pinocchio").buildModelFromXML(text).name == name


def test_an_empty_file(tmp_path):
    (tmp_path / "r.urdf").touch()
    with pytest.raises(ValueError, match="it is empty"):
        sg.load(tmp_path / "r.urdf")


def test_units_and_up(load):
    robot = load(TWO + joint("j", "fixed", "a", "b", '<origin xyz="0 2 0"/>'), units="cm", up="y")
    assert robot.world("b").u == pytest.approx((0, 0, 20))


def test_a_long_chain(load):
    step = '<origin xyz="0.001 0 0"/>'
    links = "".join(f'<link name="{i}"/>' for i in range(3001))
    robot = load(links + "".join(joint(i, "fixed", i, i + 1, step) for i in range(3000)))
    assert robot.flatten()["3000"].world.u == pytest.approx((3000, 0, 0))


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("", "no links"),
        ("<link", "not well-formed"),
        ("R&D\n<!-- \n -->\n<link/>", "line 4: <link> has no name"),
        ('<link name="a/>\n<link name="b"/>', "not well-formed"),
        ("\n<link/>", "line 2: <link> has no name"),
        (TWO + TWO, "name of an earlier link"),
        (TWO + joint("j", "hinge", "a", "b"), "type 'hinge'"),
        (TWO + joint("j", "fixed", "a", "c"), "child 'c', which is not a link"),
        (TWO + joint("j", "fixed", "a", "b") + joint("k", "fixed", "b", "a"), "cycle"),
        (TWO + joint("j", "fixed", "a", "b") + joint("k", "fixed", "a", "b"), "already holds"),
        (TWO + joint("j", "fixed", "a", "b", '<origin xyz="0 nan 0"/>'), "3 numbers for xyz"),
        (TWO + joint("j", "fixed", "a", "b", '<origin xyz="0,5 0"/>'), "decimal points"),
        ('<link name="a"><inertial><mass value="-1"/></inertial></link>', "negative mass"),
        ('<!ENTITY a "b">', "entities"),
    ],
)
def test_a_bad_file_is_refused_with_its_name_and_the_cause(load, body, cause):
    with pytest.raises(sg.SceneGraphError, match=rf"robot\.urdf: .*{cause}"):
        load(body)


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("<xacro:arm/>", "no links"),
        (TWO + "<xacro:leg/>" + joint("j", "fixed", "a", "leg"), "'leg'"),
        (TWO + joint("j", "fixed", "a", "b", '<origin rpy="0 0 ${pi}"/>'), "rpy"),
    ],
)
def test_a_urdf_in_a_folder_that_needs_its_xacro_says_so(tmp_path, body, cause):
    put(tmp_path / "robot.urdf", f'<robot name="robot">{body}</robot>')
    with pytest.raises(sg.FormatError, match=rf"robot\.urdf: .*{cause}.*it is xacro.*own name"):
        sg.load(tmp_path)


def test_an_error_carries_the_path_apart_from_the_cause(load):
    with pytest.raises(sg.FormatError) as caught:
        load("<link/>")
    assert caught.value.path.name == "robot.urdf"
    assert caught.value.cause == "line 1: <link> has no name"

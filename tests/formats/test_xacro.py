"""Robots from xacro: parameters, packages, errors, and where a file is never run."""

import shutil
import subprocess
import sys
import zipfile
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import scenegraph as sg
from scenegraph.cli.source import Source
from scenegraph.cli.watcher import Watcher
from tests.formats.meshes import put
from tests.formats.test_urdf_read import BOX, TWO, joint, mesh_link, quietly, warns
from tests.support import corpus, need

pytestmark = pytest.mark.filterwarnings("error")

UR5E = "robots/ur_description/urdf/ur5e.xacro"
LEG = """
<xacro:macro name="leg" params="name length">
  <link name="${name}"/>
  <joint name="${name}_hip" type="continuous">
    <parent link="body"/><child link="${name}"/><origin xyz="${length} 0 0"/>
  </joint>
</xacro:macro>
"""
WALKER = """
<xacro:arg name="length" default="0.1"/>
<xacro:arg name="tail" default="false"/>
<xacro:include filename="$(find walker)/urdf/leg.xacro"/>
<link name="body"/>
<xacro:leg name="front" length="${2 * $(arg length)}"/>
<xacro:if value="$(arg tail)"><xacro:leg name="$(arg tail_name)" length="-1"/></xacro:if>
"""
#: The link's name shows whether the file was run.
TELLTALE = '<link name="a${1 + 1}"/>'


@pytest.fixture(autouse=True)
def extra():
    need("xacrodoc")


def robot_file(path, body):
    path.parent.mkdir(parents=True, exist_ok=True)
    return put(path, f'<robot name="r" xmlns:xacro="http://ros.org/wiki/xacro">{body}</robot>')


@pytest.fixture
def walker(tmp_path):
    robot_file(tmp_path / "walker" / "urdf" / "leg.xacro", LEG)
    return robot_file(tmp_path / "walker" / "urdf" / "walker.urdf.xacro", WALKER)


def names(robot):
    return [node.name for node in robot]


def zipped(path, *members):
    with zipfile.ZipFile(path, "w") as archive:
        for member in members:
            archive.write(member, member.name)
    return path


def test_a_real_ur5e_has_its_meshes_its_ratings_and_its_pose():
    robot = quietly(corpus(UR5E))
    scene = robot.flatten(dict(zip(robot.flatten().joints, range(10, 70, 10), strict=True)))
    assert scene["tool0"].world.u == pytest.approx((509.1235, 290.1379, -359.5992), abs=1e-4)
    assert len({part.path.split("/")[0] for part in scene.parts()}) == 7
    wrist = scene.joints["wrist_1_joint"].joint
    assert (wrist.effort, wrist.velocity) == pytest.approx((28, 180))


def test_parameters_have_defaults_and_take_numbers_and_truth_values(walker):
    assert sg.load(walker).world("front").u == pytest.approx((200, 0, 0))
    robot = sg.load(walker, parameters={"length": 0.25, "tail": True, "tail_name": "t"})
    assert names(robot) == ["body", "front", "t"]
    assert robot.world("front").u == pytest.approx((500, 0, 0))


@pytest.mark.parametrize("value", [(1, 2, 3), np.array([1.0, 2, 3]), "1 2 3"])
def test_a_list_is_given_with_spaces(tmp_path, value):
    body = TWO + joint("j", "fixed", "a", "b", '<origin xyz="$(arg at)"/>')
    robot = sg.load(robot_file(tmp_path / "r.xacro", body), parameters={"at": value})
    assert robot.world("b").u == (1000, 2000, 3000)


def test_set_gives_the_text_as_it_was_typed(walker, command):
    out = command("tree", walker, "--set", "tail=true", "--set", "tail_name=1,2").out
    assert "1,2 on body" in out


def test_a_parameter_that_only_a_branch_not_taken_reads_is_known(walker):
    assert names(sg.load(walker, parameters={"tail_name": "t"})) == ["body", "front"]


@pytest.mark.parametrize(
    ("parameters", "cause"),
    [({"lenght": 1}, "no parameter 'lenght'"), ({"tail": True}, "'tail_name' needs a value")],
)
def test_an_unknown_or_missing_parameter_says_which_exist(walker, parameters, cause):
    with pytest.raises(sg.FormatError, match=f"{cause}; .* 'length', 'tail', 'tail_name'$"):
        sg.load(walker, parameters=parameters)


def test_parameters_are_refused_where_they_would_do_nothing(walker, tmp_path):
    sg.save(sg.box(1, 1, 1), tmp_path / "a.stl")
    for path in tmp_path / "a.stl", tmp_path, robot_file(tmp_path / "plain.urdf", TWO):
        with pytest.raises(sg.SceneGraphError, match=r"only for a xacro file|a plain URDF"):
            sg.load(path, parameters={"a": 1})
    for parameters in {"length": None}, ["length"]:
        with pytest.raises(TypeError, match="parameter"):
            sg.load(walker, parameters=parameters)


def test_yaml_wildcards_optional_includes_and_escapes_are_as_in_ros(tmp_path):
    folder = tmp_path / "arm [old]"
    for name in "cb":
        robot_file(folder / "parts" / f"{name}.xacro", f'<link name="{name}"/>')
    put(folder / "package.xml", "<package><name>arm</name></package>")
    put(folder / "sizes.yaml", "# größe\nreach: !millimeters 250\n".encode())
    body = """
    <xacro:property name="sizes" value="${xacro.load_yaml('$(find arm)/sizes.yaml')}"/>
    <xacro:include filename="$(find elsewhere)/extras.xacro" optional="true"/>
    <xacro:include filename="parts/*.xacro"/>
    <gazebo><plugin>$(find not_installed)/gains.yaml $${left_alone}</plugin></gazebo>
    """ + joint("j", "fixed", "b", "c", '<origin xyz="${sizes.reach} 0 0"/>')
    assert sg.load(robot_file(folder / "r.xacro", body)).world("c").u == (250, 0, 0)


@pytest.mark.parametrize("start", ["package://arm", "$(find arm)", "file://$(find arm)"])
def test_meshes_are_found_in_packages_or_named_in_a_warning(tmp_path, start):
    sg.save(sg.box(1, 2, 3), tmp_path / "far" / "away" / "a.stl")
    path = robot_file(tmp_path / "r.xacro", mesh_link(f"{start}/a.stl"))
    robot = sg.load(path, packages={"arm": tmp_path / "far" / "away"})
    assert robot.flatten().bounds[1] == pytest.approx((1000, 2000, 3000))
    with warns("cannot find meshes .*packages=.*'package://arm/a.stl'"):
        sg.load(path)


def test_packages_come_from_no_other_load_and_not_from_ros(tmp_path, monkeypatch):
    def named(name):
        return names(sg.load(path, packages={"kit": tmp_path / "all" / name / "kit"}))

    path = robot_file(tmp_path / "r.xacro", '<xacro:include filename="$(find kit)/k.xacro"/>')
    for name in "abcd":
        robot_file(tmp_path / "all" / name / "kit" / "k.xacro", f'<link name="{name}"/>')
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(named, "abcd")) == [["a"], ["b"], ["c"], ["d"]]
    put(tmp_path / "all" / "a" / "kit" / "package.xml", "<package><name>kit</name></package>")
    monkeypatch.setenv("ROS_PACKAGE_PATH", str(tmp_path / "all" / "a"))
    with pytest.raises(sg.FormatError, match=r"cannot find 'package://kit/k.xacro' \(packages="):
        sg.load(path)


def test_nothing_is_printed_and_the_files_own_warning_is_ours(tmp_path, capfd):
    body = """<xacro:property name="pi" value="3"/><link name="a"/>
    ${xacro.message('hello')} ${xacro.warning('no gripper')}"""
    with warns("r.xacro: it says: no gripper") as caught:
        sg.load(robot_file(tmp_path / "r.xacro", body))
    assert len(caught) == 1
    assert capfd.readouterr() == ("", "")


def test_xacro_is_not_imported_into_the_users_process(walker):
    code = "import sys, scenegraph as sg; sg.load(sys.argv[1]); print('xacro' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code, walker], text=True) == "False\n"


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("${length}", "${lenght}", "macro 'leg' of leg.xacro.*name 'lenght' is not defined"),
        ("name length", "name length mass", r"macro 'leg' of leg.xacro.*parameters \[mass\]"),
        ("${length} 0 0", "${length} 0", "macro 'leg' of leg.xacro: <origin> needs 3 numbers"),
        ('name="leg"', 'name="arm"', "in walker.urdf.xacro: unknown macro name: xacro:leg"),
        ("</joint>", "", "in leg.xacro: it is not well-formed XML.*line 7"),
        ("</joint>", '</joint><xacro:leg name="a" length="1"/>', "macro 'leg'.*without end"),
        ("</joint>", "</joint>${xacro.load_yaml('$(find x)/a')}", "'package://x/a' .packages="),
        ("</joint>", "</joint><!ENTITY a 'b'>", "leg.xacro: it defines XML entities"),
    ],
)
def test_an_error_names_the_file_and_the_macro(walker, old, new, cause):
    robot_file(walker.with_name("leg.xacro"), LEG.replace(old, new))
    with pytest.raises(sg.FormatError, match=cause) as caught:
        sg.load(walker)
    assert caught.value.path == walker


def test_a_library_of_macros_says_so(walker):
    with pytest.raises(sg.FormatError, match=r"no links; load a file that calls its macros: 'leg'"):
        sg.load(walker.with_name("leg.xacro"))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_any_encoding_is_read_and_the_prefix_need_not_be_declared(tmp_path, encoding):
    text = '<!-- <a> --><robot><xacro:property name="n" value="é"/><link name="${n}"/></robot>'
    robot = sg.load(put(tmp_path / "arm.urdf.xacro", text.encode(encoding)))
    assert (robot.name, names(robot)) == ("arm", ["é"])


def test_a_property_may_lack_its_prefix_as_in_early_files(tmp_path):
    body = '<property name="n" value="b"/><link name="${n}"/>'
    assert names(sg.load(robot_file(tmp_path / "r.xacro", body))) == ["b"]


def test_a_urdf_that_is_really_xacro_is_expanded(walker):
    robot = sg.load(shutil.copy(walker, walker.with_suffix("")), parameters={"length": 1})
    assert robot.world("front").u == (2000, 0, 0)


def test_a_urdf_that_is_whole_without_its_failing_xacro_is_read_without(tmp_path):
    body = '<xacro:include filename="$(find gone)/a.gazebo"/><link name="a"/>'
    with pytest.warns(sg.SceneGraphWarning) as caught:
        assert names(sg.load(robot_file(tmp_path / "r.urdf", body))) == ["a"]
    assert "read without its xacro" in str(caught[-1].message)
    assert "package://gone/a.gazebo" in str(caught[-1].message)


def test_a_missing_extra_is_named(walker, monkeypatch):
    monkeypatch.setitem(sys.modules, "xacrodoc", None)
    for path in walker, robot_file(walker.with_suffix(""), "<xacro:leg/>"):
        with pytest.raises(sg.MissingExtraError) as caught:
            sg.load(path)
        assert caught.value.requirement == "scenegraph-mcad[xacro]"


def test_a_urdf_is_run_only_by_its_own_name(tmp_path):
    path = robot_file(tmp_path / "folder" / "r.urdf", TELLTALE)
    assert names(sg.load(path)) == ["a2"]
    assert names(sg.load(zipped(tmp_path / "r.zip", path))) == ["a${1 + 1}"]
    assert names(sg.load(path.parent)["r"].definition) == ["a${1 + 1}"]


def test_a_xacro_file_is_not_run_in_a_folder_in_an_archive_or_as_a_mesh(tmp_path):
    path = robot_file(
        tmp_path / "folder" / "r.xacro", f'<link name="a"><visual>{BOX}</visual></link>'
    )
    sg.save(sg.box(1, 1, 1), mesh := path.with_name("m.stl"))
    with warns("left out .*'r.xacro'"):
        assert names(sg.load(path.parent)) == ["m"]
    with pytest.raises(sg.FormatError, match="never run from an archive"):
        sg.load(zipped(tmp_path / "r.zip", path))
    with warns("never run from an archive"):
        assert names(sg.load(zipped(tmp_path / "r.zip", path, mesh))) == ["m"]
    for outer in "outer.urdf", "outer.xacro":
        with warns("cannot read meshes .*run only when"):
            robot = sg.load(robot_file(tmp_path / outer, mesh_link("folder/r.xacro")))
        assert not robot.flatten().parts()


def test_the_viewer_reloads_when_an_included_file_is_saved(tmp_path):
    class Shown(list):
        def update(self, model, motion=None):
            self.append(model)

    body = """<xacro:include filename="inc/a.xacro"/>
    <link name="${stem}${xacro.load_yaml('inc/n.yaml')['n']}"/>"""
    included = robot_file(tmp_path / "inc" / "a.xacro", '<xacro:property name="stem" value="a"/>')
    data = put(tmp_path / "inc" / "n.yaml", "n: 1")
    shown = Shown()
    with Watcher(Source(robot_file(tmp_path / "r.xacro", body))) as watcher:
        shown.update(watcher.load())
        for file, old, new in (included, '"a"', '"bb"'), (data, "1", "22"):
            put(file, file.read_text(encoding="utf-8").replace(old, new))
            watcher.poll(shown)
            watcher.poll(shown)
    assert list(map(names, shown)) == [["a1"], ["bb1"], ["bb22"]]

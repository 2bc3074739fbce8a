import random

import numpy as np
import pytest

import scenegraph as sg
from tests.formats.meshes import (
    U_FACES,
    U_POINTS,
    dae_text,
    obj_text,
    off_text,
    ply_bytes,
    ply_text,
    put,
    stl_bytes,
    stl_text,
)

SAMPLES = {
    "binary.stl": stl_bytes(),
    "text.stl": stl_text().encode(),
    "wide.stl": stl_text().encode("utf-16"),
    "a.obj": ("o a\ng b\n" + obj_text(U_POINTS, U_FACES)).encode(),
    "text.ply": ply_text(U_POINTS, U_FACES).encode(),
    "little.ply": ply_bytes(),
    "big.ply": ply_bytes(U_POINTS, U_FACES, ">"),
    "a.off": off_text(U_POINTS, U_FACES).encode(),
    "a.dae": dae_text(points=U_POINTS, faces=U_FACES).encode(),
}


def damaged(data, rng):
    place, kind = rng.randrange(len(data)), rng.randrange(4)
    if kind == 0:
        return data[:place]
    if kind == 1:
        return data[:place] + data[place + rng.randrange(1, 20) :]
    changed = bytearray(data)
    for _ in range(rng.randrange(1, 4)):
        changed[rng.randrange(len(data))] = rng.choice(
            b"0123456789-e. \n" if kind == 2 else range(256)
        )
    return bytes(changed)


@pytest.mark.filterwarnings("ignore::scenegraph.SceneGraphWarning")
@pytest.mark.parametrize("name", SAMPLES)
def test_damage_gives_a_usable_model_or_our_own_error(tmp_path, name):
    rng, errors, rounds = random.Random(name), 0, 150
    for _ in range(rounds):
        try:
            scene = sg.load(put(tmp_path / name, damaged(SAMPLES[name], rng))).flatten()
        except sg.SceneGraphError as error:
            assert name in str(error)
            errors += 1
            continue
        for part in scene.parts():
            assert np.isfinite(part.solid.vertices).all()
            assert not part.solid.is_closed or np.isfinite(part.solid.volume)
    assert 0 < errors < rounds


@pytest.mark.parametrize("name", ["binary.stl", "little.ply", "big.ply", "text.ply", "a.off"])
def test_a_file_with_counts_is_refused_wherever_it_is_cut(tmp_path, name):
    for length in range(0, len(SAMPLES[name]) - 3, 3):
        with pytest.raises(sg.SceneGraphError):
            sg.load(put(tmp_path / name, SAMPLES[name][:length]))

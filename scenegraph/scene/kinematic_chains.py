"""A model's rows as a kinematic tree, where each stands below its carrier and not its parent."""

from collections.abc import Mapping
from typing import Literal, NamedTuple

import numpy as np

from scenegraph.errors import BadValueError
from scenegraph.kinematics.joint_table import JointTable
from scenegraph.support.grouping import grouped
from scenegraph.support.messages import describe
from scenegraph.support.types import Ints

#: Which of a model's two trees to follow.
type By = Literal["parent", "carrier"]


class Chains(NamedTuple):
    """What carries what, and through which joints."""

    carried: Mapping[int, Ints]  # the rows that each row carries, for those that carry any
    joints: Mapping[int, str]  # the path and kind of the joint that moves a row, if one does


def is_by_carrier(by: By) -> bool:
    """Whether a user asks for the kinematic tree."""
    if by not in ("parent", "carrier"):
        raise BadValueError(f"by must be 'parent' or 'carrier', got {describe(by)}")
    return by == "carrier"


def carried_rows(carrier: Ints) -> dict[int, Ints]:
    """From each row's carrier (rows,), the rows that each carries, for those that carry any."""
    groups = grouped(carrier[1:], np.arange(1, len(carrier)))
    return {carrier.item(rows[0]): rows for rows in groups}


def chains_of(carrier: Ints, table: JointTable, model_rows: Ints | None = None) -> Chains:
    """The chains of a scene, from each row's carrier (rows,).

    For a selection, `model_rows` (rows,) has each row's number in the whole model.
    """
    if model_rows is None:
        model_rows = np.arange(len(carrier))
    joint_of = {row: joint for joint, row in enumerate(table.rows.tolist())}  # by the model's row
    joints = {}
    for row in np.flatnonzero(np.isin(model_rows, table.rows)).tolist():
        joint = joint_of[model_rows.item(row)]
        joints[row] = f"{table.path(joint)}: {type(table.entries[joint].joint).__name__}"
    return Chains(carried_rows(carrier), joints)

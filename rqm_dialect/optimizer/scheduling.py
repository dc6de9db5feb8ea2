"""Lowers the depth by reordering gates that commute.

On each wire, consecutive gates with the same axis form a group, within which any order will do.
A gate starts as early as its groups allow, and the one with the longest way still to go is first.
"""

from collections import defaultdict
from heapq import heappop, heappush
from math import inf

from rqm_dialect.gates import Gate
from rqm_dialect.optimizer.steps import Steps, commuting_axes, cost

_GROUP = 48
"""Scheduling takes time quadratic in the size of a group, so longer ones are cut."""
_IN_ORDER = -1
"""A wire that every op other than a gate is on."""


class _Group:
    __slots__ = ("axis", "following", "left", "members", "reach")

    def __init__(self, axis: int, first: int) -> None:
        self.axis, self.members, self.left, self.reach = axis, [first], 1, 0
        self.following: _Group | None = None


def _grouped(steps: Steps) -> tuple[list[list[_Group]], list[int]]:
    """For each step: its groups, and how many of them wait for an earlier one."""
    groups_of: list[list[_Group]] = []
    waiting = [0] * len(steps)
    current: dict[int, _Group] = {}
    firsts: dict[int, _Group] = {}
    for index, (item, wires) in enumerate(steps):
        if type(item) is Gate:
            axes = commuting_axes(item, wires)
        else:
            wires, axes = (*wires, _IN_ORDER), (0,) * (len(wires) + 1)
        groups: list[_Group] = []
        for wire, axis in zip(wires, axes):
            group = current.get(wire)
            if group is None:
                group = current[wire] = firsts[wire] = _Group(axis, index)
            elif axis and axis == group.axis and group.left < _GROUP:
                group.members.append(index)
                group.left += 1
            else:
                group.following = current[wire] = _Group(axis, index)
                group = group.following
            groups.append(group)
            waiting[index] += group is not firsts[wire]
        groups_of.append(groups)
    return groups_of, waiting


def _urgencies(steps: Steps, groups_of: list[list[_Group]]) -> list[float]:
    """Minus the length of the way that each step still has to go."""
    result: list[float] = []
    for (item, _), groups in zip(reversed(steps), reversed(groups_of)):
        way = 1
        for group in groups:
            if group.following and group.following.reach >= way:
                way = group.following.reach + 1
        for group in groups:
            group.reach = way if way > group.reach else group.reach + 1
        # An op that is no gate takes no time, so it goes first: a state preparation stays in front.
        result.append(-way if type(item) is Gate else -inf)
    return result[::-1]


def schedule(steps: Steps) -> Steps:
    """Takes any gates."""
    groups_of, waiting = _grouped(steps)
    urgencies = _urgencies(steps, groups_of)
    ready = sorted((0, urgencies[i], i) for i, count in enumerate(waiting) if not count)
    busy = defaultdict[int, int](int)
    result: Steps = []
    while ready:
        start, urgency, index = heappop(ready)
        item, wires = step = steps[index]
        earliest = 0
        for wire in wires:
            if busy[wire] > earliest:
                earliest = busy[wire]
        if earliest > start:
            heappush(ready, (earliest, urgency, index))
            continue
        result.append(step)
        end = earliest + (type(item) is Gate)
        for wire in wires:
            busy[wire] = end
        for group in groups_of[index]:
            group.left -= 1
            if group.following and not group.left:
                for member in group.following.members:
                    waiting[member] -= 1
                    if not waiting[member]:
                        heappush(ready, (earliest, urgencies[member], member))
    return result if cost(result) < cost(steps) else steps

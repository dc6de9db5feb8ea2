"""Lowers the depth by reordering gates that commute.

On each wire, consecutive gates with the same axis form a group, within which any order will do.
A gate starts as early as its groups allow, and the one with the longest way still to go is first.
"""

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

    def __init__(self, axis: int) -> None:
        self.axis, self.members, self.left, self.reach = axis, list[int](), 0, 0
        self.following: _Group | None = None


def schedule(steps: Steps) -> Steps:
    """Takes any gates."""
    groups_of: list[list[_Group]] = []
    waiting = [0] * len(steps)
    current: dict[int, _Group] = {}
    firsts: set[_Group] = set()
    for index, (item, wires) in enumerate(steps):
        if type(item) is Gate:
            axes = commuting_axes(item, wires)
        else:
            wires, axes = (*wires, _IN_ORDER), (0,) * (len(wires) + 1)
        groups_of.append([])
        for wire, axis in zip(wires, axes):
            group = current.get(wire)
            if group is None or not axis or axis != group.axis or group.left >= _GROUP:
                previous, group = group, _Group(axis)
                current[wire] = group
                if previous is None:
                    firsts.add(group)
                else:
                    previous.following = group
            group.members.append(index)
            group.left += 1
            groups_of[-1].append(group)
            waiting[index] += group not in firsts

    remaining = [0] * len(steps)
    for index in reversed(range(len(steps))):
        ahead = [g.following.reach for g in groups_of[index] if g.following]
        remaining[index] = 1 + max(ahead, default=0)
        for group in groups_of[index]:
            group.reach = max(group.reach + 1, remaining[index])

    # An op that is no gate takes no time, so it goes first: a state preparation stays in front.
    remaining = [way if type(item) is Gate else inf for way, (item, _) in zip(remaining, steps)]
    ready = sorted((0, -remaining[i], i) for i, count in enumerate(waiting) if not count)
    busy: dict[int, int] = {}
    result: Steps = []
    while ready:
        start, urgency, index = heappop(ready)
        item, wires = steps[index]
        earliest = max([busy.get(wire, 0) for wire in wires], default=0)
        if earliest > start:
            heappush(ready, (earliest, urgency, index))
            continue
        result.append(steps[index])
        busy.update(dict.fromkeys(wires, earliest + (type(item) is Gate)))
        for group in groups_of[index]:
            group.left -= 1
            for member in group.following.members if group.following and not group.left else ():
                waiting[member] -= 1
                if not waiting[member]:
                    heappush(ready, (earliest, -remaining[member], member))
    return result if cost(result) < cost(steps) else steps

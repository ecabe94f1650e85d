"""Contracts by rank, in a balanced (AVL) tree that also sums them. Each call takes log time."""

from typing import Final, final

from mypy_extensions import i64, mypyc_attr

NOTHING: Final[i64] = 0x1000_0000_0000_0000
"""The rank of no price at all, which no order reaches."""


@final
@mypyc_attr(acyclic=True)
class _Rung:
    def __init__(self, rank: i64, size: i64) -> None:
        self.rank, self.size = rank, size
        self.total = size
        """With the rungs below it in the tree."""
        self.height: i64 = 1
        self.better: _Rung | None = None
        self.worse: _Rung | None = None


@final
class Depth:
    def __init__(self) -> None:
        self._root: _Rung | None = None

    def change(self, rank: i64, by: i64) -> None:
        found = self._root
        while found is not None and found.rank != rank:
            found = found.better if rank < found.rank else found.worse
        if found is None or not found.size + by:
            self._root = _changed(self._root, rank, by)
            return
        found.size += by
        rung = self._root
        while rung is not None:
            rung.total += by
            rung = None if rung is found else rung.better if rank < rung.rank else rung.worse

    def best(self) -> i64:
        return NOTHING if self._root is None else _best(self._root).rank

    def worst(self) -> i64:
        found, rung = NOTHING, self._root
        while rung is not None:
            found, rung = rung.rank, rung.worse
        return found

    def after(self, rank: i64) -> i64:
        """The next worse rank."""
        found, rung = NOTHING, self._root
        while rung is not None:
            if rung.rank > rank:
                found, rung = rung.rank, rung.better
            else:
                rung = rung.worse
        return found

    def sizes(self) -> list[tuple[int, int]]:
        """Each rank with its contracts, the best first."""
        found: list[tuple[int, int]] = []
        _collect(self._root, found)
        return found

    def within(self, reach: i64) -> i64:
        """The contracts at this rank or a better one."""
        contracts: i64 = 0
        rung = self._root
        while rung is not None:
            if rung.rank > reach:
                rung = rung.better
            else:
                contracts += rung.total - _total(rung.worse)
                rung = rung.worse
        return contracts


def _collect(rung: _Rung | None, found: list[tuple[int, int]]) -> None:
    if rung is not None:
        _collect(rung.better, found)
        found.append((rung.rank, rung.size))
        _collect(rung.worse, found)


def _changed(rung: _Rung | None, rank: i64, by: i64) -> _Rung | None:
    """The tree with a rank added, or with all of one taken out."""
    if rung is None:
        return _Rung(rank, by)
    if rank < rung.rank:
        rung.better = _changed(rung.better, rank, by)
    elif rank > rung.rank:
        rung.worse = _changed(rung.worse, rank, by)
    elif rung.better is None or rung.worse is None:
        return rung.worse if rung.better is None else rung.better
    else:
        heir = _best(rung.worse)
        rung.rank, rung.size = heir.rank, heir.size
        rung.worse = _changed(rung.worse, heir.rank, -heir.size)
    return _balanced(rung)


def _balanced(rung: _Rung) -> _Rung:
    better, worse = rung.better, rung.worse
    if better is not None and better.height > _height(worse) + 1:
        if better.worse is not None and better.worse.height > _height(better.better):
            better = _lift_worse(better, better.worse)
        return _lift_better(rung, better)
    if worse is not None and worse.height > _height(better) + 1:
        if worse.better is not None and worse.better.height > _height(worse.worse):
            worse = _lift_better(worse, worse.better)
        return _lift_worse(rung, worse)
    return _measured(rung)


def _lift_better(rung: _Rung, better: _Rung) -> _Rung:
    rung.better = better.worse
    better.worse = _measured(rung)
    return _measured(better)


def _lift_worse(rung: _Rung, worse: _Rung) -> _Rung:
    rung.worse = worse.better
    worse.better = _measured(rung)
    return _measured(worse)


def _measured(rung: _Rung) -> _Rung:
    rung.total = rung.size + _total(rung.better) + _total(rung.worse)
    rung.height = 1 + max(_height(rung.better), _height(rung.worse))
    return rung


def _best(rung: _Rung) -> _Rung:
    while rung.better is not None:
        rung = rung.better
    return rung


def _total(rung: _Rung | None) -> i64:
    if rung is None:
        return 0
    return rung.total


def _height(rung: _Rung | None) -> i64:
    if rung is None:
        return 0
    return rung.height

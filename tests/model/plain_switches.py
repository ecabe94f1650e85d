"""Rules 7 and 10.2: what is switched off, for one series or for more."""

from copy import deepcopy

WIDTH = {"everywhere": 2, "class": 1}


def scope_of(event):
    return event.get("symbol", "class" if "class" in event else "everywhere")


def covers(scope, other):
    return scope == other or WIDTH.get(scope, 0) > WIDTH.get(other, 0)


class PlainSwitches:
    def __init__(self):
        self.off = {}
        """By feature and scope, the narrower scopes that have since been let out of it."""

    def is_off(self, feature, symbol):
        return any(
            name == feature and covers(scope, symbol) and not any(covers(s, symbol) for s in spared)
            for (name, scope), spared in self.off.items()
        )

    def switch(self, feature, scope, on):
        """Whether that changes anything."""
        if on:
            return self.off.pop((feature, scope), None) is not None
        before = deepcopy(self.off)
        self.off.setdefault((feature, scope), set())
        for (name, _), spared in self.off.items():
            spared -= {each for each in spared if name == feature and covers(scope, each)}
        return self.off != before

    def lift(self, feature, scope):
        self.off.pop((feature, scope), None)
        for (name, wider), spared in self.off.items():
            if name == feature and covers(wider, scope):
                spared.add(scope)

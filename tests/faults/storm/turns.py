"""Actors that take turns by a simulated clock, so that a seed decides who does what and when.

Each has a thread, to be held in the midst of any call, but only one thread runs at a time.
"""

import threading
from itertools import count

TICK_S = 0.05
"""No sleep of the product's is shorter, which spares the calls of those who poll."""
WALL_CLOCK_S = 4_000_000_000
"""After every event, as for any recording."""


class Killed(BaseException):
    """Unwinds an actor whose process has died. The product cannot catch it."""


class Actor:
    def __init__(self, name, role, wakes_at):
        self.name, self.role, self.wakes_at = name, role, wakes_at
        self.is_dead = self.is_idle = False
        self.clients = []
        self.baton = threading.Lock()
        self.baton.acquire()


class Turns:
    def __init__(self, limit_s):
        self.now, self._limit_s = 1.0, limit_s
        self.actors, self.current, self.failure = [], None, None
        self._is_over, self._threads = False, []

    def spawn(self, name, role, life):
        actor = Actor(name, role, self.now)
        self.actors.append(actor)
        self._threads.append(threading.Thread(target=self._live, args=[actor, life], daemon=True))
        self._threads[-1].start()
        return actor

    def run(self):
        """Returns when an actor has called `end` or has failed, and all have unwound."""
        self._next().baton.release()
        try:
            for thread in self._threads:
                thread.join()
        finally:
            self.end()

    def end(self, failure=None):
        self._is_over, self.failure = True, self.failure or failure

    def pause(self, seconds, is_idle=False):
        """Lets the others run. An idle actor can be woken early."""
        actor = self.current
        if not (actor.is_dead or self._is_over):
            actor.wakes_at, actor.is_idle = self.now + seconds, is_idle
            if (following := self._next()) is not actor:
                following.baton.release()
                actor.baton.acquire()
            actor.is_idle = False
        if actor.is_dead or self._is_over:
            raise Killed

    def wake(self, actor):
        if actor.is_idle:
            actor.wakes_at = self.now

    def kill(self):
        self.current.is_dead = True
        raise Killed

    def _next(self):
        self.current = min(self.actors, key=lambda actor: actor.wakes_at)
        self.now = self.current.wakes_at
        if self.now > self._limit_s:
            self.end(AssertionError(f"still not done after {self._limit_s} simulated seconds"))
        return self.current

    def _live(self, actor, life):
        """A life that is killed begins again, as under a supervisor."""
        actor.baton.acquire()
        while not self._is_over:
            try:
                actor.is_dead = False
                self.pause(TICK_S)
                life()
                break
            except Killed:
                pass
            except Exception as error:
                error.add_note(f"in {actor.name}")
                self.end(error)
            finally:
                while actor.clients:
                    actor.clients.pop().close()
        self.actors.remove(actor)
        if self.actors:
            self._next().baton.release()


class Clock:
    """Stands in for the module `time`."""

    def __init__(self, turns):
        self._turns = turns

    def monotonic(self):
        return self._turns.now

    def time(self):
        return WALL_CLOCK_S + self._turns.now

    def time_ns(self):
        return int(self.time() * 1e9)

    def process_time(self):
        return 0.0

    def sleep(self, seconds):
        self._turns.pause(max(seconds, TICK_S))


class Tokens:
    """Stands in for the module `secrets`."""

    def __init__(self):
        self._numbers = count()

    def token_hex(self, size):
        return f"{next(self._numbers):0{2 * size}x}"

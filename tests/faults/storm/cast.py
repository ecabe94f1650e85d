"""The processes of an exchange, each as the life of an actor, which begins anew after a crash."""

from functools import partial

from onparity.chain import SERVICES
from onparity.jobs import export as export_job
from onparity.jobs.configure import change_settings
from onparity.live.feeder import Feeder
from onparity_core.protocol.events import EndOfInput
from onparity_core.protocol.packing.objects import pack
from onparity_core.streams.connection import FOREVER, Server
from onparity_core.streams.exchange import Exchange
from onparity_core.streams.keeper import extend
from onparity_core.streams.runner import Runner
from onparity_core.values.errors import OnparityError
from tests.faults.in_thread import export
from tests.faults.storm.turns import Killed
from tests.faults.storm.weather import missed

TAPE_ROWS = 10**9
LINGER_AT_MOST_S = 30
"""After the feed, for the faults that are still due."""
STANDBY_S = 10
"""A standby is woken when a lease lapses, so it need seldom look."""


class Cast:
    def __init__(self, url, admin, turns, weather, random, disk, archive):
        self._url, self._admin, self._turns, self._weather = url, admin, turns, weather
        self._random, self._disk, self._archive = random, disk, archive
        self._standbys, self._part_of, self._parts, self._fed = {}, {}, [], 0
        self.fenced = self.feeds_stopped = self.leases_kept = self.leases_left = 0

    def enter(self, exchange, parts):
        self._parts = parts
        for partition in range(exchange.partitions):
            for name, service in SERVICES.items():
                life = partial(self._serve, service, partition)
                pair = [self._turns.spawn(f"{name}-{partition}{c}", "runner", life) for c in "ab"]
                lease = exchange.keys(partition)("lease", name)
                self._standbys |= {pair[0]: (lease, pair[1]), pair[1]: (lease, pair[0])}
        self._archivist = self._turns.spawn("archive", "archive", self._keep_archive)
        self._start_feed(0)

    def take_over(self):
        """From the actor whose turn it is. The archive and `configure` have no standby."""
        actor = self._turns.current
        if actor.role == "runner":
            lease, standby = self._standbys[actor]
            self._admin.delete(lease)
            self._turns.wake(standby)
        elif actor.role == "feed" and not self._rivals():
            self._start_feed(self._part_of[actor])

    def _rivals(self):
        """The other copies of the feed whose turn it is."""
        me, part_of = self._turns.current, self._part_of
        return [a for a in self._turns.actors if a is not me and part_of.get(a) == part_of[me]]

    def _join(self):
        return Exchange(Server(self._url, FOREVER)).join()

    def _serve(self, service, partition):
        turns, random = self._turns, self._random
        exchange = self._join()
        runner = Runner(exchange, service, partition, turns.current.name, TAPE_ROWS)
        while True:
            while not runner.start():
                turns.pause(STANDBY_S, is_idle=True)
            while runner.running:
                runner.poll(random.choice([1, 3, 64, 64]))
                if runner.running and random.random() < 0.01:
                    runner.release()
                    turns.wake(self._standbys[turns.current][1])
                    turns.kill()
                if runner.running and random.random() < 0.05:
                    self._be_busy(exchange.server, runner)
                turns.pause(0.02 if runner.status.lag_events else random.uniform(0.1, 1))
            self.fenced += 1

    def _be_busy(self, server, runner):
        """As in a long step, when only the keeper calls. It must never take a lease back."""
        lease, has_lost = runner.lease, False
        for _ in range(3):
            self._turns.pause(0.3)
            is_up = ("service_up", "", {}, 1) in extend(
                server, runner.status.service, lease
            ).samples
            assert not (is_up and has_lost), "the keeper took a lease from a standby"
            has_lost = not is_up
        self.leases_kept += not has_lost
        self.leases_left += has_lost

    def _start_feed(self, number):
        name = f"feed-{len(self._part_of)}"
        self._part_of[self._turns.spawn(name, "feed", partial(self._feed, number))] = number

    def _feed(self, number):
        """Each copy cuts the same events into other batches. The first to finish moves us on."""
        feeder, start = Feeder(self._join(), f"part-{number}"), 0
        is_last = number == len(self._parts) - 1
        events = self._parts[number].events + [EndOfInput()] * is_last
        try:
            while start < len(events):
                end = start + self._random.choice([1, 5, 20, 60])
                feeder.send(pack(events[start:end]))
                if end > feeder.resumed_at:
                    self._turns.pause(self._random.uniform(0, 0.6))
                start = end
        except OnparityError as error:
            if "running twice" not in str(error):
                raise
            self.feeds_stopped += 1
            if not self._rivals():
                self._turns.kill()
            return
        if self._fed == number:
            self._fed += 1
            if is_last:
                self._turns.spawn("calm", "calm", self._calm_down)
            else:
                self._turns.spawn("configure", "configure", self._configure)

    def _configure(self):
        change_settings(self._join(), self._parts[self._fed].settings)
        self._start_feed(self._fed)

    def _calm_down(self):
        """The archive is killed each time, so that it starts anew, perhaps in its other way."""
        weather, until = self._weather, self._turns.now + LINGER_AT_MOST_S
        while not weather.is_calm:
            self._turns.pause(2)
            is_due = weather.thorough and missed(weather.calls, weather.struck)
            weather.is_calm = not is_due or self._turns.now > until
            self._archivist.is_dead = True

    def _keep_archive(self):
        """As `export --follow` or as `export --trim` time after time, and at last as the latter."""
        try:
            exchange = self._join()
            if self._weather.is_calm:
                export_job.export(exchange, self._archive, trim=True, timeout_s=3 * STANDBY_S)
                exchange.check_alarms()
                self._turns.end()
                return
            if self._random.random() < 0.4:
                export_job.follow(exchange, self._archive)
            while True:
                if self._random.random() < 0.5:
                    export_job.export(exchange, self._archive, trim=True, timeout_s=FOREVER)
                export(exchange, self._archive, trim=True)
                self._turns.pause(self._random.uniform(0.2, 1))
        except Killed:
            self._disk.cut_power()
            raise

"""Faults at redis-py's connection, beneath all of the product. Every answer is the server's own."""

from hashlib import sha1
from zlib import crc32

from redis import Connection, exceptions

from onparity_core.streams import scripts
from tests.faults.storm.weather import Fault

HANGS_S = (0.02, 0.1, 0.5, 2, 5)
ROWS_ARGUMENT = 8
"""Of a commit, counting from 0: the rows of an entry that it has yet to finish."""
# These hold measurements, or sets in the order of Python's hashes. Only their content is left out.
UNTRACED_REQUESTS = ("runner HEARTBEAT", "runner SNAPSHOT", "runner EXTEND")
UNTRACED_REPLIES = ("anyone INFO", "runner HGETALL snapshot", "runner GET")


class Wire:
    def __init__(self, turns, weather, random, admin, take_over, scratch):
        self._turns, self._weather, self._random = turns, weather, random
        self._admin, self._take_over, self._scratch = admin, take_over, scratch
        self._scripts = {
            each.sha: name for name, each in vars(scripts).items() if type(each) is scripts.Script
        }
        self._full_until, self._counters = None, {}
        self.partial_commits = 0

    def connection_class(self):
        wire = self

        class Faulty(Connection):
            """The server has answered before anybody else gets a turn, so calls have one order."""

            def send_command(self, *command, **options):
                def exchange():
                    Connection.send_command(self, *command, **options)
                    try:
                        return Connection.read_response(self)
                    except exceptions.ResponseError as error:
                        return error

                try:
                    self.reply = wire.call(command, exchange)
                except BaseException:
                    self.disconnect()
                    raise

            def send_packed_command(self, command, check_health=True):
                """The storm has a direct connection leave its commands unpacked."""
                if isinstance(command[0], tuple):
                    self.send_command(*command[0])
                else:
                    super().send_packed_command(command, check_health)

            def read_response(self, *args, **options):
                if isinstance(self.reply, Exception):
                    raise self.reply
                return self.reply

        return Faulty

    def call(self, command, exchange):
        turns = self._turns
        turns.pause(self._random.expovariate(500))
        kind = self._kind(command)
        fault = self._weather.fault_at(kind)
        self._note(kind, fault or "", None if kind in UNTRACED_REQUESTS else command)
        hangs_first = self._random.random() < 0.7
        if fault is Fault.LOST_REQUEST:
            raise exceptions.ConnectionError("the request was lost")
        if fault is Fault.CRASH_BEFORE:
            self._crash()
        if fault is Fault.TAKEOVER and hangs_first:
            self._hang()
        if fault is Fault.SCRIPT_FLUSH:
            self._admin.script_flush()
        self._fill_or_empty(fault is Fault.FULL)
        reply = exchange()
        self._note_reply(kind, command, reply)
        if kind == "runner COMMIT" and reply == b"ok":
            self.partial_commits += command[3 + command[2] + ROWS_ARGUMENT] > 0
        if fault is Fault.LOST_REPLY:
            raise self._random.choice([exceptions.ConnectionError, exceptions.TimeoutError])("lost")
        if fault is Fault.CRASH_AFTER:
            self._crash()
        if fault is Fault.TAKEOVER and not hangs_first:
            self._hang()
        return reply

    def _crash(self):
        if self._random.random() < 0.5:
            self._take_over()
        self._turns.kill()

    def _hang(self):
        self._take_over()
        self._turns.pause(self._random.choice(HANGS_S))

    def _fill_or_empty(self, fills):
        """One byte is below whatever the server happens to use, so no allocator has a say."""
        if fills:
            self._admin.config_set("maxmemory", 1)
            self._full_until = self._turns.now + self._random.choice([0.01, 0.1, 0.3])
        elif self._full_until and self._turns.now > self._full_until:
            self._admin.config_set("maxmemory", 0)
            self._full_until = None

    def _kind(self, command):
        name, role = command[0], self._turns.current.role
        if name in ("EVAL", "EVALSHA"):
            sha = command[1] if name == "EVALSHA" else sha1(command[1].encode()).hexdigest()
            return f"{role} {self._scripts[sha]}"
        key = str(command[1]).split(":")[2] if name != "INFO" else "exchange"
        if key == "exchange":
            return f"anyone {name}"
        return f"{role} {name} {key if key in ('ledger', 'snapshot', 'mail') else ''}".strip()

    def _note_reply(self, kind, command, reply):
        if kind in UNTRACED_REPLIES:
            reply = None
        elif command[0] == "HGETALL":
            reply = sorted(zip(reply[::2], reply[1::2]))
            if command[1].endswith(":ledger"):
                self._check_counters(command[1], reply)
        self._note("reply", type(reply).__name__, reply)

    def _check_counters(self, ledger, fields):
        """Others wait for these to reach a goal, so one that went back could keep them for ever."""
        for name, value in fields:
            if name.endswith((b"entries", b".events", b".archived", b".epoch")):
                before, self._counters[ledger, name] = self._counters.get((ledger, name), 0), value
                assert int(value) >= int(before), f"{name} went back from {before} to {value}"

    def _note(self, kind, remark, content):
        now, name = self._turns.now, self._turns.current.name
        digest = crc32(repr(content).replace(self._scratch, "").encode())
        self._weather.trace.append(f"{now:.4f} {name}: {kind} {remark} {digest:08x}")

"""The FIX session layer of one login, as a state machine with no I/O and no clock.

It takes messages and the time. It gives application messages in order and once each, bytes to
write in `out`, and messages to keep in `fresh`. Its owner stores `numbers` and `fresh` before
writing `out`, and answers `wanted` by calling `resend`.
"""

from typing import Final, final

from mypy_extensions import i64

from onparity_core.values.times import SECOND
from onparity_fix import disconnecting
from onparity_fix.codec import VALUE_LENGTH, FixMessage, encode, format_time, frame, parse_time
from onparity_fix.dialect import BOUNDED
from onparity_fix.saved import Kept, SavedSession

SKEW_NS: Final = 120 * SECOND
HEARTBEAT_AT_MOST_S: Final = 3600
ADMIN: Final = frozenset("012345A")
_MISSING, _EMPTY, _BAD_VALUE, _BAD_FORMAT, _COMP_ID, _BAD_TIME, _BAD_TYPE = 1, 4, 5, 6, 9, 10, 11
_STANDARD: Final = frozenset(
    [
        *"6789BCDEFGHJKLMNPQRSTVWXYZabcdefghijklmnopqrstuvwxyz",
        *("A" + letter for letter in "ABCDEFGHIJKLMNOPQRSTUVWXYZ"),
        *("B" + letter for letter in "ABCDEFGH"),
    ]
)


def logon_fault(message: FixMessage, home: str, now: i64) -> str:
    """Why a connection's first message opens no session, whoever sent it."""
    sent = parse_time(message.tags.get(52, ""))
    if message.kind != "A":
        return "the first message is no Logon"
    if message.tags.get(56) != home:
        return f"TargetCompID is not {home}"
    if sent is None or abs(sent - now) > SKEW_NS:
        return "SendingTime is over two minutes out"
    if message.seq < 1 or (message.tags.get(141) == "Y" and message.seq != 1):
        return "MsgSeqNum is wrong"
    if message.tags.get(98) != "0" or not 1 <= message.number(108) <= HEARTBEAT_AT_MOST_S:
        return f"EncryptMethod must be 0, and HeartBtInt 1 to {HEARTBEAT_AT_MOST_S}"
    return disconnecting.fault_of(message)


def _too_long(message: FixMessage) -> int:
    """The first tag whose value is, or 0."""
    for tag, value in message.pairs:
        if len(value) > VALUE_LENGTH and tag in BOUNDED:
            return tag
    return 0


@final
class Session:
    def __init__(self, numbers: SavedSession, home: str) -> None:
        self.numbers, self.home, self.name = numbers, home, numbers.login.name
        self.is_on = self.hears_announced = False
        self.out: list[bytes] = []
        self.fresh: list[Kept] = []
        self.was_reset = False
        """Whether all that was kept before `fresh` is void."""
        self.wanted: tuple[int, int] | None = None
        """The first and last number that are yet to be sent again."""
        self.held: list[bytes] = []
        """New messages, which wait for the end of a resend."""
        self._heartbeat_ns = 0
        self._heard: i64 = 0
        self._spoke: i64 = 0
        self._tested = False
        self._gap_ends = self._asked = 0
        self._sent: int | None = None
        """The SendingTime of the message in hand."""
        self._time = ""
        """When it last spoke, as FIX writes it."""

    def log_on(self, message: FixMessage, now: i64, unseen: list[Kept]) -> None:
        """Of a Logon that has no fault and the right password. A reset carries `unseen` over."""
        numbers, number, resets = self.numbers, message.seq, message.tags.get(141) == "Y"
        if resets:
            numbers.next_in = numbers.next_out = 1
            numbers.version, self.fresh, self.was_reset = message.version, [], True
        self.is_on, self._heard, self._tested, self._gap_ends = True, now, False, 0
        self._heartbeat_ns = message.number(108) * SECOND
        if number < numbers.next_in:
            self._too_low(number, now)
            return
        numbers.away_from = 0
        disconnecting.arm(numbers, message)
        self.send("A", encode((98, 0), (108, message.number(108)), (141, "Y" * resets)), now)
        if number > numbers.next_in:
            self._ask(number, now)
        else:
            numbers.next_in += 1
        if resets and unseen:
            self.fresh = [
                Kept(n, old.kind, old.sent_ns, old.body) for n, old in enumerate(unseen, 2)
            ]
            numbers.next_out += len(unseen)
            self.wanted = 2, numbers.next_out - 1

    def receive(self, message: FixMessage, now: i64) -> bool:
        """Whether it is the next message for the application. If so its number is used."""
        numbers, number, kind = self.numbers, message.seq, message.kind
        self._heard, self._tested = now, False
        if not (self.is_on and self._is_ours(message, now)):
            return False
        if kind == "5":
            numbers.next_in += number == numbers.next_in
            self.log_out("", now)
        elif kind == "4" and message.tags.get(123) != "Y":
            self._move_on(message, now)
        elif number == numbers.next_in:
            numbers.next_in += 1
            self._asked = now
            return self._is_sound(message, now) and self._take(message, now)
        else:
            if kind == "2":
                self._serve(message, now)
            if number > numbers.next_in:
                self._ask(number, now)
            elif kind != "2" and message.tags.get(43) != "Y":
                self._too_low(number, now)
        return False

    def send(self, kind: str, body: bytes, now: i64) -> None:
        """With nobody connected it is only numbered and kept."""
        number = self.numbers.next_out
        self.numbers.next_out = number + 1
        if kind not in ADMIN:
            self.fresh.append(Kept(number, kind, now, body))
        if self.is_on:
            (self.held if self.wanted else self.out).append(self._frame(kind, number, body, now))

    def resend(self, kept: list[Kept], through: int, now: i64) -> None:
        """Given all that is kept from the start of `wanted` to `through`."""
        assert self.wanted
        number, last = self.wanted
        through = min(through, last)
        for each in kept:
            if number <= each.number <= through:
                self._fill_gap(number, each.number, now)
                self.out.append(self._frame(each.kind, each.number, each.body, now, each.sent_ns))
                number = each.number + 1
        self._fill_gap(number, through + 1, now)
        self.wanted = (through + 1, last) if through < last else None
        if not self.wanted:
            self.out += self.held
            self.held = []

    def tick(self, now: i64) -> None:
        if not self.is_on:
            return
        if now - self._heard > self._heartbeat_ns * 12 // 5:
            self.log_out("no answer to a TestRequest", now)
        elif now - self._heard > self._heartbeat_ns * 6 // 5 and not self._tested:
            self._tested = True
            self.send("1", encode((112, format_time(now))), now)
        elif now - self._spoke >= self._heartbeat_ns:
            self.send("0", b"", now)

    def log_out(self, why: str, now: i64) -> None:
        if self.wanted:
            self.numbers.away_from = self.numbers.away_from or self.wanted[0]
        self.out += self.held
        self.wanted, self.held = None, []
        self.send("5", encode((58, why)), now)
        self.hang_up()

    def hang_up(self) -> None:
        numbers = self.numbers
        unsent = self.wanted[0] if self.wanted else numbers.next_out
        numbers.away_from = numbers.away_from or unsent
        self.is_on, self.wanted, self.held = False, None, []

    def reject(self, message: FixMessage, reason: int, tag: int, why: str, now: i64) -> None:
        about = (45, message.seq), (371, tag or ""), (372, message.kind[:8])
        self.send("3", encode(*about, (373, reason), (58, why)), now)

    def _is_ours(self, message: FixMessage, now: i64) -> bool:
        tags, numbers = message.tags, self.numbers
        sent = self._sent = parse_time(tags.get(52, ""))
        if message.version != numbers.version or message.seq < 0:
            self.log_out("BeginString or MsgSeqNum is wrong", now)
            return False
        if tags.get(49) != self.name or tags.get(56) != self.home:
            reason, why = _COMP_ID, "a CompID is wrong"
        elif sent is not None and abs(sent - now) > SKEW_NS:
            reason, why = _BAD_TIME, "SendingTime is over two minutes out"
        elif sent and tags.get(43) == "Y" and (parse_time(tags.get(122, "")) or 0) > sent:
            reason, why = _BAD_TIME, "OrigSendingTime is after SendingTime"
        else:
            return True
        numbers.next_in += message.seq == numbers.next_in
        self.reject(message, reason, 0, why, now)
        self.log_out(why, now)
        return False

    def _is_sound(self, message: FixMessage, now: i64) -> bool:
        tags = message.tags
        if message.has_empty:
            empty = next(tag for tag, value in message.pairs if not value)
            self.reject(message, _EMPTY, empty, "a tag has no value", now)
        elif message.has_long and (long := _too_long(message)):
            self.reject(message, _BAD_VALUE, long, f"over {VALUE_LENGTH} characters", now)
        elif self._sent is None:
            self.reject(message, _BAD_FORMAT if 52 in tags else _MISSING, 52, "no SendingTime", now)
        elif tags.get(43) == "Y" and 122 not in tags and message.kind != "4":
            self.reject(message, _MISSING, 122, "a resend needs OrigSendingTime", now)
        else:
            return True
        return False

    def _take(self, message: FixMessage, now: i64) -> bool:
        kind = message.kind
        if kind in _STANDARD or kind.startswith("U"):
            return True
        if kind == "1" and 112 not in message.tags:
            self.reject(message, _MISSING, 112, "no TestReqID", now)
        elif kind == "1":
            self.send("0", encode((112, message.tags[112])), now)
        elif kind == "2":
            self._serve(message, now)
        elif kind == "4":
            self._move_on(message, now)
        elif kind == "A":
            self.log_out("already logged on", now)
        elif kind not in ADMIN:
            self.reject(message, _BAD_TYPE, 35, "no such MsgType", now)
        return False

    def _move_on(self, message: FixMessage, now: i64) -> None:
        if message.number(36) < self.numbers.next_in:
            self.reject(message, _BAD_VALUE, 36, "NewSeqNo is too low", now)
        else:
            self.numbers.next_in = message.number(36)

    def _serve(self, message: FixMessage, now: i64) -> None:
        first, last = message.number(7), message.number(16)
        written = self.numbers.next_out - 1 - len(self.held)
        if first < 1 or last < 0 or 0 < last < first:
            self.reject(message, _BAD_VALUE, 7, "no such range", now)
        elif first <= written:
            last = min(last or written, written)
            begun = self.wanted or (first, last)
            self.wanted = min(first, begun[0]), max(last, begun[1])

    def _ask(self, number: int, now: i64) -> None:
        """Once for a gap, unless a whole heartbeat interval brings none of it."""
        if self.numbers.next_in > self._gap_ends or now - self._asked > self._heartbeat_ns:
            self._asked = now
            self.send("2", encode((7, self.numbers.next_in), (16, 0)), now)
        self._gap_ends = max(self._gap_ends, number)

    def _too_low(self, number: int, now: i64) -> None:
        expected = self.numbers.next_in
        self.log_out(f"MsgSeqNum too low, expecting {expected} but received {number}", now)

    def _fill_gap(self, number: int, following: int, now: i64) -> None:
        if number < following:
            self.out.append(self._frame("4", number, encode((123, "Y"), (36, following)), now, now))

    def _frame(self, kind: str, number: int, body: bytes, now: i64, first_sent: int = 0) -> bytes:
        if now != self._spoke or not self._time:
            self._spoke, self._time = now, format_time(now)
        name, time = self.name, self._time
        head = f"35={kind}\x0149={self.home}\x0156={name}\x0134={number}\x0152={time}\x01"
        if first_sent:
            head += f"43=Y\x01122={format_time(min(first_sent, now))}\x01"
        return frame(self.numbers.version, head.encode() + body)

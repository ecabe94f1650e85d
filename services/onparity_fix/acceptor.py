"""Takes members' FIX connections, gives the exchange their events, and gives them its reports.

It works in steps: read the sockets and the records, commit all that follows from them, and only
then write. So a peer is never told what a crash could take back, and what a crash does take back
the peer sends again. While Redis commits one step, the next is already read.
"""

import logging
import selectors
import socket
import ssl
import time
from contextlib import suppress
from typing import Final

from onparity_core.machine.memory import rare_collections
from onparity_core.membership.logins import Login
from onparity_core.membership.names import KnownMembers
from onparity_core.membership.rates import Rates, TooFastError
from onparity_core.membership.roster import Roster
from onparity_core.rules.settings import Settings
from onparity_core.streams import intake
from onparity_core.streams.exchange import PRESENT_WITHIN_NS, Exchange
from onparity_core.streams.keeper import Lease
from onparity_core.streams.member_record import MemberRecord
from onparity_core.values.errors import shown
from onparity_core.values.times import SECOND
from onparity_fix import disconnecting, improving, sharing
from onparity_fix.codec import FIX42, FIX44, FixMessage
from onparity_fix.following import Follower
from onparity_fix.inbound import InboundTranslator
from onparity_fix.link import Link, close_when_read
from onparity_fix.metrics import Metrics
from onparity_fix.reporting import Reporter
from onparity_fix.saved import Kept, SavedSession
from onparity_fix.session import Session, logon_fault
from onparity_fix.store import Store

log = logging.getLogger("onparity")

HELD_MESSAGES: Final = 200_000
CHORES_EVERY_NS: Final = SECOND // 2
HANDLED_A_REQUEST: Final = 500
"""A Logon counts as a request, and as one more for so many reports that its reset carries over,
or orders that its end may cancel."""
LAST_WRITES_S: Final = 1
WRITING_POLL_S, IDLE_POLL_S = 0.001, 0.05


class Acceptor:
    def __init__(
        self, exchange: Exchange, roster: Roster, lease: Lease, tls: ssl.SSLContext | None
    ) -> None:
        self._exchange, self._roster, self._tls = exchange, roster, tls
        self.metrics = Metrics()
        self._lease = lease
        self._store = store = Store(exchange, lease.instance)
        settings = exchange.settings() or Settings()
        self._home = settings.home
        self._sessions = {each.login.name: Session(each, self._home) for each in store.numbers}
        self._reporter = Reporter(store.blotter, store.progress.reports)
        self._reporter.set_settings(settings)
        self._rates, self._shares = Rates(), sharing.Shares()
        self._inbound = InboundTranslator(store.blotter, self._reporter, self._rates, settings)
        self._inbound.known_members = self._known_members
        self._known: tuple[object, KnownMembers] | None = None
        """With the logins that it was made from. The chores drop it."""
        self._follower = Follower(exchange, store.progress.places)
        self._selector = selectors.DefaultSelector()
        self._links: list[Link] = []
        self._is_live = self.is_stopping = False
        self._chores_at = 0
        self._take_over(time.time_ns())

    def _take_over(self, now: int) -> None:
        """Every earlier connection has ended. A copy that hangs may keep the port for any time,
        so their cancels do not wait until this one listens."""
        self._check_logins(now)
        for session in self._sessions.values():
            session.hang_up()
        for session in self._sessions.values():
            self._disconnect(session)
        self._begin_commit()
        self._do_chores(now)

    def serve(self, listener: socket.socket) -> None:
        """Until it is asked to stop. It closes the listener."""
        listener.setblocking(False)
        self._selector.register(listener, selectors.EVENT_READ)
        self._selector.register(self._follower.wakeup, selectors.EVENT_READ)
        self._follower.start()
        with listener, rare_collections():
            while not self.is_stopping:
                ready = self._selector.select(self._patience_s())
                links = [key.data for key, _ in ready if key.data and not key.data.unread]
                links += [link for link in self._links if link.unread]
                is_accepting = any(key.fileobj is listener for key, _ in ready)
                self._step(links, listener if is_accepting else None, time.time_ns())

    def ask_to_stop(self) -> None:
        """Safe at any instant, as in a signal's handler."""
        self.is_stopping = True

    def stop(self) -> None:
        """Logs every session out, as the last step, and hands the lease back."""
        now = time.time_ns()
        self._store.end_commit()
        for link in self._links:
            link.write(now)
            if link.session:
                link.session.log_out("the acceptor is stopping", now)
                self._detach_if_over(link)
            self._queue(link)
        self._begin_commit()
        self._store.end_commit()
        for link in self._links:
            link.write(now)
        self._store.release()
        close_when_read(self._links, LAST_WRITES_S)

    def _patience_s(self) -> float:
        if self._store.committing or any(link.committing or link.unread for link in self._links):
            return 0
        has_more = self._inbound.mass_status.waiting or any(link.has_more() for link in self._links)
        return WRITING_POLL_S if has_more else IDLE_POLL_S

    def _step(self, ready: list[Link], accepting: socket.socket | None, now: int) -> None:
        chores_due = abs(now - self._chores_at) > CHORES_EVERY_NS
        self._check_logins(now)
        if ready or chores_due:
            self._set_time(now)
            for link, most_bytes in self._shares.of_reading(ready, now):
                self._read(link, most_bytes, now)
        if accepting:
            self._accept(accepting, now)
        for page in self._follower.pages():
            self._store.records(page, lambda records: self._reporter.take(records, now))
        if (statuses := self._inbound.mass_status).waiting:
            statuses.send_pages([link.session for link in self._links if not link.unsent], now)
        for link in self._links:
            if link.session:
                link.session.tick(now)
                self._detach_if_over(link)
        self._store.end_commit()
        for link in list(self._links):
            self._write(link, now)
        # Records that nobody is told of can wait: after a crash they are only read again.
        has_news = any(each.out or each.held or each.fresh for each in self._sessions.values())
        if has_news or self._inbound.events or ready or chores_due or self._is_closing_any():
            self._begin_commit()
        for link in sharing.next_to_resend(self._links):
            self._resend(link, now)
        for link in self._links:
            self._queue(link)
        if chores_due:
            self._do_chores(now)

    def _begin_commit(self) -> None:
        self._store.progress.reports = self._reporter.reports
        self._store.begin_commit(self._sessions, self._inbound.events)
        self._inbound.events = []

    def _is_closing_any(self) -> bool:
        """A Logout takes a sequence number, which must be committed before it is written."""
        return any(link.uncommitted for link in self._links)

    def _set_time(self, now: int) -> None:
        """As at the gateway, an event's time is the present, or else the recording's."""
        self._is_live = self._is_live or self._exchange.is_live()
        recorded = 0 if self._is_live else max(each.latest() for each in self._exchange.tallies())
        # With no gateway nothing else would do this, and time would stop at the first order.
        if abs(now - recorded) < PRESENT_WITHIN_NS and self._exchange.go_live():
            self._is_live, recorded = True, 0
        self._inbound.now, self._inbound.exchange_time = now, recorded or now

    def _do_chores(self, now: int) -> None:
        self._chores_at = now
        self._store.hold_records()
        self._lease.renewed()
        behind = "the services are behind" if intake.is_overloaded(self._exchange) else ""
        self._inbound.overload = (
            "the exchange's memory is full" if self._store.is_full() else behind
        )
        self._inbound.settings = self._exchange.settings() or self._inbound.settings
        self._reporter.set_settings(self._inbound.settings)
        self._known = None
        connected = sum(each.is_on for each in self._sessions.values())
        self.metrics.sessions.set(connected)
        self._store.show_sessions(connected)

    def _known_members(self) -> KnownMembers:
        logins = self._roster.logins()
        if self._known is None or self._known[0] is not logins:
            recorded = MemberRecord(self._exchange).read().members
            self._known = logins, KnownMembers(self._inbound.settings, recorded, logins or ())
        return self._known[1]

    def _check_logins(self, now: int) -> None:
        """A login whose token was rotated is logged out, and its reports wait for it."""
        logins, valid = self._roster.by_name(), []
        for name, session in self._sessions.items():
            old, new = session.numbers.login, logins.get(name)
            holds = new is not None and new.member == old.member
            if session.is_on and not (holds and new and new.token_sha256 == old.token_sha256):
                session.log_out("the login has ended", now)
            if new and holds:
                session.numbers.login = new
                valid.append(session)
        self._reporter.set_sessions(valid)

    def _accept(self, listener: socket.socket, now: int) -> None:
        with suppress(OSError):
            for _ in range(sharing.ANONYMOUS_LINKS // 8):
                peer, address = listener.accept()
                peer.setblocking(False)
                peer.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                if self._tls:
                    peer = self._tls.wrap_socket(peer, True, do_handshake_on_connect=False)
                self._links.append(link := Link(peer, now, address[0]))
                self._selector.register(peer, selectors.EVENT_READ, link)
        for link in sharing.pushed_out(self._links):
            link.ended = "no_logon"

    def _read(self, link: Link, most_bytes: int, now: int) -> None:
        messages = link.read(most_bytes)
        self.metrics.messages.labels("in").inc(len(messages))
        if messages and not (link.session or link.ended):
            self._log_on(link, messages.pop(0), now)
        if link.session:
            self._inbound.take(link.session, messages, now)
        if link.session is None and link.parser.garbled:
            link.ended = link.ended or "refused"
        self._detach_if_over(link)

    def _log_on(self, link: Link, message: FixMessage, now: int) -> None:
        """A refusal changes nothing and is not answered, so guessing harms no member."""
        name, tags = message.tags.get(49, ""), message.tags
        login = self._roster.login_with(tags.get(554) or tags.get(96, ""))
        fault = logon_fault(message, self._home, now)
        if login is None or login.name != name:
            fault = fault or "the login or its password is wrong"
        elif not fault:
            try:
                fault = self._admit(link, login, message, now)
            except TooFastError as error:
                fault = str(error)
        if fault:
            log.warning("fix: refused %s: %s", shown(name), fault)
            link.ended = "refused"

    def _admit(self, link: Link, login: Login, message: FixMessage, now: int) -> str:
        session, resets = self._sessions.get(login.name), message.tags.get(141) == "Y"
        if message.version not in (FIX42, FIX44):
            return f"BeginString is not {FIX42} or {FIX44}"
        if session and any(each.session is session for each in self._links):
            return "it is connected already"
        if lacking := disconnecting.lacking_right(login, message):
            return lacking
        if fault := improving.logon_fault(login, message):
            return fault
        self._rates.charge(login, "posts", 0)  # Refuses it before the work that it is charged for.
        if session is None or session.numbers.login.member != login.member:
            index = session.numbers.index if session else len(self._sessions) + 1
            session = Session(SavedSession(login, index, message.version), self._home)
            self._sessions[login.name], session.was_reset = session, True
        unseen = self._unseen(session) if resets else []
        handled = len(unseen)
        if disconnecting.covers_orders(message):
            handled += len(self._store.blotter.live_orders(login.member, login.name))
        self._rates.charge(login, "posts", 1 + handled // HANDLED_A_REQUEST)
        if message.version != session.numbers.version and (unseen or not resets):
            return "a change of version takes 141=Y, and no reports waiting"
        link.session, session.numbers.login = session, login
        session.hears_announced = message.tags.get(improving.TAG) == "Y"
        session.log_on(message, now, unseen)
        self._check_logins(now)
        return ""

    def _unseen(self, session: Session) -> list[Kept]:
        first, name = session.numbers.away_from, session.numbers.login.name
        return [*self._store.kept(name, first, None), *session.fresh] if first else []

    def _detach_if_over(self, link: Link) -> None:
        """Frees the session of a connection that has ended. Its last messages are still written."""
        if (session := link.session) and (link.ended or not session.is_on):
            link.session, link.ended = None, link.ended or "logout"
            link.uncommitted, session.out = session.out, []
            self._disconnect(session)

    def _disconnect(self, session: Session) -> None:
        session.hang_up()
        self._inbound.mass_status.drop(session)
        if disconnecting.is_armed(session.numbers):
            self._set_time(time.time_ns())
            self._inbound.cancel_on_disconnect(session)

    def _resend(self, link: Link, now: int) -> None:
        session, link.resent_at = link.session, now
        assert session and session.wanted
        kept = self._store.kept(session.name, session.wanted[0])
        session.resend(kept, kept[-1].number if kept else session.wanted[1], now)

    def _queue(self, link: Link) -> None:
        """Gives it the messages of this step, to be written once the step is committed."""
        messages, link.uncommitted = link.uncommitted, []
        if session := link.session:
            messages, session.out = session.out, []
            if len(session.held) > HELD_MESSAGES:
                link.ended = "stalled"
        if messages:
            self.metrics.messages.labels("out").inc(len(messages))
            link.committing = b"".join(messages)

    def _write(self, link: Link, now: int) -> None:
        link.write(now)
        if link.ended and link.session is None and not link.uncommitted:
            self.metrics.closed.labels(link.ended).inc()
            self._selector.unregister(link.socket)
            self._links.remove(link)
            link.socket.close()

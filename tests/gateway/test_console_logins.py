"""The console of an exchange that has a members file and a FIX acceptor."""

import subprocess

import httpx
import pytest
from playwright.sync_api import expect

from onparity.live.child import free_port
from tests.browser import needs_chromium, page_at
from tests.commands import started
from tests.fix.wire import Peer
from tests.gateway.test_logins import Floor, bearer

pytestmark = [needs_chromium, pytest.mark.slow]
expect.set_options(timeout=20_000)


def test_fix_sessions_are_counted_and_only_an_official_is_offered_the_kill_switch(tmp_path):
    floor = Floor(tmp_path)
    floor.add("ALPHA", "orders")
    floor.add("desk", "official")
    floor.add("chair", "official")
    options = "--members", floor.file, "--port", 0, "--fix-port", 0, "--redis-port", free_port()
    with started("up", *options, stdout=subprocess.PIPE) as up:
        told = dict(up.stdout.readline().split() for _ in range(4))
        with page_at(f"{told['Console:']}#token=desk-token") as page:
            expect(page.locator("#fix")).to_have_text("FIX sessions: 0")
            peer = Peer(int(told["FIX:"].rpartition(":")[2]), "ALPHA")
            expect(page.locator("#fix")).to_have_text("FIX sessions: 1")
            peer.leave()
            expect(page.locator("#fix")).to_have_text("FIX sessions: 0")

            page.click("[data-act=kill]")
            page.fill("[name=member]", "alpha")
            page.click("#send")
            expect(page.locator("#problem")).to_contain_text("did you mean ALPHA?")
            page.fill("[name=member]", "ALPHA")
            page.click("#send")
            expect(page.locator("#outcome")).to_contain_text("is pulled, by desk")

            page.evaluate("sessionStorage.setItem('token', 'ALPHA-token')")
            expect(page.locator("#login")).to_have_text("ALPHA")
            expect(page.locator("#flags")).to_contain_text("ALPHA: kill switch pulled")
            expect(page.locator("[data-act=kill]")).to_be_hidden()
            expect(page.locator("[data-act=liftKill]")).to_be_hidden()

            page.evaluate("sessionStorage.setItem('token', 'desk-token')")
            page.click("[data-act=liftKill]")
            page.click("#send")
            expect(page.locator("#outcome")).to_contain_text("is lifted, by desk")
            expect(page.locator("#flags li")).to_have_count(0)

            halt = {"type": "engage", "feature": "trading", "on": False}
            events = f"{told['Gateway:']}/events"
            httpx.post(events, json=halt, headers=bearer("chair"), trust_env=False)
            expect(page.locator("#flags li")).to_have_count(1)
            page.click("[data-act=open]")
            page.click("#send")
            expect(page.locator("#outcome")).to_contain_text("Not done yet: a second official")
            expect(page.locator("#flags li")).to_have_count(1)

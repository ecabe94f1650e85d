"""One running exchange with a members file, used as its members would."""

import json
import os
import re
import stat
import subprocess
import sys
import time
from contextlib import ExitStack, suppress
from itertools import product
from pathlib import Path

import httpx
import pytest
from msgspec.structs import replace
from playwright.sync_api import expect

from onparity.live.child import free_port
from onparity_core.membership.file import changing
from onparity_core.membership.logins import RIGHTS, Login, hash_of
from onparity_core.protocol.events import GIVEN_FIELDS
from onparity_core.values.times import SECOND, parse_time
from onparity_gateway import reading, streaming, writing
from onparity_gateway.app import CONSOLE
from tests.browser import needs_chromium, page_at
from tests.commands import ROOT, descendants, eventually, onparity, started

CONFIG = """
[classes.HID]
manual = "hold"
specialist = "SECRET"
[classes.AUC]
auction_ms = 60000
[classes.SPC]
specialist = "SECRET"
"""
ROUTES = {
    path: route
    for route in (writing.post_events, streaming.stream, *reading.ROUTES)
    for path in route.paths
}


class Floor:
    """A login's token is its name and `-token`. Each right has a login of that name."""

    def __init__(self, folder):
        self.folder, self.file = folder, folder / "members.toml"

    def add(self, name, *may, firm=None, **limits):
        with changing(self.file, create=True) as logins:
            logins.append(Login(name, firm or name, may, hash_of(f"{name}-token"), **limits))

    def get(self, name, path, **options):
        return self.client.get(path, headers=bearer(name), **options)

    def read(self, name, path):
        return self.get(name, path).raise_for_status().json()

    def post(self, name, *events, status=202):
        answer = self.client.post("/events", json=events, headers=bearer(name))
        assert status in (None, answer.status_code), answer.text
        return answer

    def stream(self, name, **headers):
        return self.client.stream("GET", "/stream", headers=bearer(name) | headers)

    def order(self, name, order_id, state):
        def found():
            answer = self.get(name, f"/orders/{order_id}").json()
            return answer.get("state") == state and answer

        return eventually(found, 20)

    def first(self, name, path, **wanted):
        def found():
            return [each for each in self.read(name, path) if wanted.items() <= each.items()]

        return eventually(found, 20)[0]


def bearer(name):
    return {"Authorization": f"Bearer {name}-token"} if name else {}


def order(symbol, order_id, side, qty, price, **more):
    terms = {"id": order_id, "side": side, "qty": qty, "price": price}
    return {"type": "order", "symbol": symbol, **terms, **more}


def quote(symbol, bid, ask, market="PHLX", **more):
    sides = {"bid": bid, "bid_size": 10, "ask": ask, "ask_size": 10}
    return {"type": "quote", "symbol": symbol, "market": market, **sides, **more}


def series(name):
    return f"{name}300118C00050000"


def exclusion(market, **more):
    return {"type": "reliability", "market": market, "reliable": False, "reason": "systems"} | more


@pytest.fixture(scope="module")
def floor(tmp_path_factory):
    floor = Floor(tmp_path_factory.mktemp("members"))
    for right in RIGHTS:
        floor.add(right, right)
    floor.add("SECRET", "orders", "quotes")
    floor.add("OTHER", "orders")
    floor.add("SECRET-copy", "drop_copy", firm="SECRET")
    floor.add("SECRET-one", "official")
    floor.add("SECRET-two", "official")
    (floor.folder / "settings.toml").write_text(CONFIG)
    options = "--port", 0, "--redis-port", free_port(), "--config", floor.folder / "settings.toml"
    with ExitStack() as stack:
        log = stack.enter_context((floor.folder / "log").open("w"))
        how = {"env": {"ONPARITY_TOKEN": "shared-token"}, "stdout": subprocess.PIPE, "stderr": log}
        floor.up = stack.enter_context(started("up", "--members", floor.file, *options, **how))
        floor.printed = [floor.up.stdout.readline() for _ in range(3)]
        floor.redis, floor.url = (line.split()[-1] for line in floor.printed[:2])
        client = httpx.Client(base_url=floor.url, trust_env=False, timeout=20)
        floor.client = stack.enter_context(client)
        yield floor


def test_two_firms_trade_by_the_manual(floor):
    page = (ROOT / "docs/members.md").read_text()
    join, trade, look, status = re.findall(r"```sh\n(.*?)```", page, re.S)
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"

    def shell(script):
        script = script.replace("http://127.0.0.1:8700", floor.url)
        script = script.replace("redis://127.0.0.1:6380", floor.redis)
        env = os.environ | {"PATH": path, "no_proxy": "127.0.0.1"}
        return subprocess.check_output(["sh", "-ec", script], cwd=floor.folder, env=env, text=True)

    names = shell(f'{join}{trade}echo; echo "ALPHA=$ALPHA BETA=$BETA URL=$URL"').splitlines()[-1]
    floor.first("official", "/trades?class=XYZ", member="BETA", contra_member="ALPHA")
    alpha, beta, [fill] = map(
        json.loads, shell(names + ";" + look.replace("\n", ";echo\n")).split()
    )
    assert (alpha["state"], alpha["left"], beta["state"]) == ("resting", 6, "filled")
    assert (fill["qty"], fill["member"], fill["contra"], fill["contra_member"]) == (
        4,
        "BETA",
        "",
        "",
    )
    assert "allocation" in shell(status)


def test_the_server_has_a_password_that_is_not_shown(floor):
    kept = floor.folder / "members.toml.redis-password"
    assert stat.S_IMODE(kept.stat().st_mode) == 0o600
    shown = "".join([*floor.printed, *descendants(floor.up.pid).values()])
    assert "serve gateway" in shown
    assert kept.read_text().strip() not in shown + (floor.folder / "log").read_text()
    assert re.search("password|auth", onparity("status", "--redis", floor.redis, status=2).stderr)


ALL = series("ALL")
IN_CLASS = {"class": "ALL"}
# For each type of event: samples, each with the rights that may send it.
SAMPLES = {
    "quote": [
        (quote(ALL, 1, 3), "quotes feed"),
        (quote(ALL, 1, 3, "CBOE"), "feed"),
        (quote(ALL, 1, 3, member="quotes"), "quotes"),
        (quote(ALL, 1, 3, "CBOE", member="quotes"), ""),
    ],
    "order": [(order(ALL, "a", "buy", 1, 1), "orders")],
    "cross": [(order(ALL, "x", "buy", 1, 2, contra="y", contra_origin="customer"), "orders")],
    "cancel": [({"symbol": ALL, "id": "a"}, "orders")],
    "replace": [({"symbol": ALL, "id": "a", "qty": 2}, "orders")],
    "mass_cancel": [
        (IN_CLASS, "orders quotes official"),
        (IN_CLASS | {"what": "orders"}, "orders official"),
        (IN_CLASS | {"what": "quotes"}, "quotes official"),
    ],
    "kill": [({"member": each}, f"{each} official") for each in ("orders", "quotes")],
    "lift_kill": [({"member": "OTHER"}, "official")],
    "improve": [({"symbol": ALL, "order": "x", "price": 2, "qty": 1}, "quotes")],
    "resolve": [({"symbol": ALL, "order": "a", "action": "cancel"}, "official")],
    "sign_on": [(IN_CLASS, "quotes official")],
    "sign_off": [(IN_CLASS, "quotes official")],
    "reliability": [(exclusion("AMEX", **IN_CLASS), "official")],
    "engage": [(IN_CLASS | {"feature": "autox", "on": True}, "official")],
    "pre_open": [(IN_CLASS, "official")],
    "open": [(IN_CLASS, "official")],
    "committee": [(IN_CLASS | {"action": "end"}, "official")],
    "occ_volume": [(IN_CLASS | {"date": "2020-01-06", "volume": 5}, "feed")],
    "clock": [({}, "official")],
    "end_of_day": [({}, "official")],
}


@pytest.mark.parametrize("kind", GIVEN_FIELDS)
def test_every_right_against_every_event(floor, kind):
    fields = {field.name for field in GIVEN_FIELDS[kind]}
    for (sample, allowed), right in product(SAMPLES[kind], RIGHTS):
        event, may = sample | {"type": kind}, right in allowed.split()
        names_nobody = (
            may and right == "official" and kind in ("mass_cancel", "sign_on", "sign_off")
        )
        floor.post(right, event, status=400 if names_nobody else 202 if may else 403)
        if "member" in fields:
            names_others = may and right == "official"
            floor.post(right, event | {"member": "OTHER"}, status=202 if names_others else 403)
        if "by" in fields:
            for by in (["chair"], [right, "OTHER"]):
                floor.post(right, event | {"by": by}, status=403)
    if kind == "kill":
        floor.first("orders", "/flags", subject="kill", member="orders")
        assert not [flag for flag in floor.read("feed", "/flags") if "member" in flag]
        lifts = ({"type": "lift_kill", "member": each} for each in ("orders", "quotes", "OTHER"))
        floor.post("official", *lifts)


@pytest.mark.parametrize("name", ["orders", "quotes", "official"])
def test_another_markets_quote_is_refused_for_want_of_feed(floor, name):
    detail = floor.post(name, quote(ALL, 1, 3, "CBOE"), status=403).json()["detail"]
    assert "a quote for another market, CBOE, takes the right feed" in detail


@pytest.fixture(scope="module")
def secrets(floor):
    """SECRET has done some of everything. Gives the stream's position from before that."""
    with floor.stream("official") as answer:
        start = next(answer.iter_lines()).removeprefix("id: ")
    hid, auc, own = series("HID"), series("AUC"), {"account": "SECRET-account"}
    floor.post("feed", quote(hid, 1, 4, "CBOE"), quote(auc, 1, 4, "CBOE"))
    floor.post(
        "SECRET",
        {"type": "sign_on", "class": "HID", "source": "s", "seq": 1},
        quote(hid, 2, 3, source="s", seq=5),
        order(hid, "SECRET-rests", "buy", 1, "1.5", **own),
        order(hid, "SECRET-fills", "buy", 1, 3, **own),
        order(hid, "SECRET-held", "buy", 500, 3, **own),
        order(hid, "SECRET-rests", "buy", 1, "1.5"),
        order(hid, "SECRET-slip", "up", 1, 1),
        order(auc, "open-id", "buy", 5, 3, contra="SECRET-c", contra_origin="firm", type="cross"),
    )
    decision = {"type": "committee", "class": "HID", "action": "reallocate", "specialist": "SECRET"}
    halt = {"type": "engage", "class": "OFF", "feature": "autox", "on": False}
    for official in ("SECRET-one", "SECRET-two"):
        floor.post(official, decision, halt, exclusion("BOX", **{"class": "HID"}))
    floor.order("SECRET", "SECRET-held", "held")
    floor.first("official", "/trades", order="SECRET-fills")
    floor.first("official", "/notices", kind="excluded", market="BOX")
    return start


PARAMETERS = {"{symbol:path}": series("HID"), "{name:path}": "HID", "{order:path}": "SECRET-held"}
PARAMETERS["{proposal:str}"] = "none"
NAMING = {"book", "wheel", "orders", "held", "announced", "trades", "notices", "rejects", "stream"}


def streamed(floor, name, start):
    """Up to the last of what `secrets` did in each of the streams."""
    text, lasts = "", ('"market":"BOX"', '"method":"auto"')
    with floor.stream(name, **{"Last-Event-ID": start}) as answer:
        for line in answer.iter_lines():
            text += line
            if all(last in text for last in lasts):
                return text
    raise AssertionError("the stream ended")


@pytest.mark.parametrize("template", ROUTES)
def test_every_right_against_every_route(floor, secrets, template):
    path = re.sub(r"\{.*\}", lambda found: PARAMETERS[found[0]], template)
    route, name = ROUTES[template], path.split("/")[1]
    [method] = route.http_methods
    for login in ("", "shared", "nobody"):
        status = floor.client.request(method, path, headers=bearer(login)).status_code
        assert (status == 401) == (name != "health")
    for login in (*RIGHTS, "SECRET-copy"):
        unknown = floor.client.request(method, f"{path}?dat=1", headers=bearer(login))
        is_refused = unknown.status_code == 400 and "'dat' is unknown" in unknown.text
        assert is_refused == (name not in ("health", "metrics"))
        if name == "events":
            floor.post(login, status=403 if "copy" in login else 400)
            continue
        if name == "proposals":
            status = floor.client.request(method, path, headers=bearer(login)).status_code
            assert status == ({"GET": 200, "DELETE": 404}[method] if login == "official" else 403)
            continue
        if name == "stream":
            text = streamed(floor, login, secrets)
        else:
            answer = floor.get(login, path)
            refused = {"feed": 403}
            if path != "/orders":
                refused |= dict.fromkeys(("orders", "quotes", "drop_copy"), 404)
            assert answer.status_code == (refused.get(login, 200) if name == "orders" else 200)
            text = answer.text
        sees = name in NAMING and login in ("official", "SECRET-copy")
        assert ("SECRET" in text) == (sees or (name, login) == ("exchange", "SECRET-copy")), login
        assert login == "official" or "SECRET-one" not in text


def test_pages_refuse_unknown_parameters_and_lookups_stay_with_the_member(floor, secrets):
    pages = {*CONSOLE, "/openapi.json"} - {"/"}
    assert {floor.get("", f"{path}?x=1").status_code for path in pages} == {400}
    for path in ("/trades", "/orders/SECRET-held"):
        assert floor.get("orders", f"{path}?member=SECRET").status_code == 403
        assert "SECRET-account" in floor.get("official", f"{path}?member=SECRET").text
    assert floor.read("drop_copy", "/trades?member=drop_copy") == []
    slip = floor.first("SECRET", "/rejects", reason="malformed")
    assert (slip["member"], slip["order"]) == ("SECRET", "SECRET-slip")


def test_a_quoter_sees_an_auction_and_improves_but_cannot_end_it(floor, secrets):
    assert floor.read("orders", "/announced") == []
    assert '"open-id"' in streamed(floor, "quotes", secrets)
    [seen] = floor.read("quotes", "/announced")
    offer = {"type": "improve", "symbol": seen["symbol"], "order": seen["order"], "qty": 1}
    later = time.time_ns() + 55 * SECOND
    ahead = quote(seen["symbol"], 1, 4, ts=later)
    floor.post("quotes", ahead, offer | {"price": "2.90", "ts": later}, offer | {"price": 9})
    floor.first("quotes", "/rejects", order="open-id", reason="not_inside")
    assert len([r for r in floor.read("quotes", "/rejects") if r["order"] == "open-id"]) == 1
    assert floor.read("quotes", "/announced") == [seen]
    assert parse_time(floor.read("quotes", "/exchange")["time"]) <= time.time_ns()


def test_ids_and_senders_are_each_members_own_and_a_refused_request_sends_nothing(floor):
    own = series("OWN")
    floor.post("orders", order(own, "never", "buy", 1, 1), {"type": "clock"}, status=403)
    for name in ("SECRET", "orders"):
        floor.post(name, order(own, "same", "buy", 1, 1, source="desk", seq=1))
    cancel = {"type": "cancel", "symbol": own, "id": "same"}
    floor.post("orders", cancel, cancel, cancel | {"source": "desk", "seq": 1})
    floor.order("orders", "same", "cancelled")
    for reason in ("not_resting", "duplicate"):
        floor.first("orders", "/rejects", order="same", reason=reason)
    assert len(floor.order("SECRET", "same", "resting")["steps"]) == 2
    assert floor.get("official", "/orders/never").status_code == 404
    many = [order(own, n, "buy", 1, 1, source=f"s{n}", seq=1) for n in range(100)]
    assert "100 sources" in floor.post("orders", *many, status=403).text


def test_the_exchange_says_who_is_specialist(floor):
    floor.post("quotes", *(quote(series(c), 1, 2, role="specialist") for c in ("NOS", "SPC")))
    floor.post("SECRET", quote(series("SPC"), 1, 2))

    def roles(name):
        bids = floor.get("official", f"/book/{series(name)}").json().get("bids", [])
        return {who["member"]: who["role"] for level in bids for who in level["interest"]}

    eventually(lambda: roles("SPC") == {"quotes": "trader", "SECRET": "specialist"}, 20)
    assert roles("NOS") == {"quotes": "trader"}


def test_two_officials_agree_and_the_chair_needs_no_second(floor):
    act = exclusion("ISE")
    for name, event in (("official", act), ("official", act), ("SECRET-one", act | IN_CLASS)):
        assert floor.post(name, event).json() == {"accepted": 0, "rejected": [], "waiting": 1}
    assert floor.post("SECRET-two", act).json()["accepted"] == 1
    assert (
        "by official and SECRET-two" in floor.first("official", "/notices", market="ISE")["detail"]
    )
    floor.add("chair", "official")
    floor.post("chair", exclusion("MIAX"))
    floor.first("orders", "/flags", subject="MIAX")


def test_a_login_is_held_to_its_rates_and_others_are_not(floor):
    floor.add("slow", "orders", rate=1, requests=2, streams=1)
    cancel = {"type": "cancel", "symbol": ALL, "id": "none"}
    floor.post("slow", *[cancel] * 30)
    new = order(ALL, "new", "buy", 1, 1)
    assert 20 < int(floor.post("slow", new, status=429).headers["Retry-After"]) <= 29
    floor.post("orders", new)
    with floor.stream("slow") as first:
        lines = first.iter_lines()
        next(lines)
        with floor.stream("slow") as second:
            assert (second.status_code, b"1 open streams" in second.read()) == (429, True)
    assert 429 in [floor.get("slow", "/flags").status_code for _ in range(20)]


@pytest.mark.parametrize("action", ["rotate", "remove"])
def test_a_login_that_ends_loses_its_streams(floor, action):
    floor.add(action, "orders")
    with floor.stream(action) as answer:
        lines = answer.iter_lines()
        next(lines)
        token = onparity("members", action, action, "--file", floor.file).stdout.strip()
        assert len(list(lines)) < 1000
    assert floor.get(action, "/flags").status_code == 401
    again = floor.client.get("/flags", headers={"Authorization": f"Bearer {token or 'x'}"})
    assert again.status_code == (200 if action == "rotate" else 401)


def test_a_broken_file_keeps_the_last_good_one_and_rights_change_at_once(floor):
    floor.add("fading", "official")
    assert floor.read("fading", "/exchange")["login"]["may"] == ["official"]
    good, broken = floor.file.read_text(), floor.folder / "broken"
    broken.write_text("[[login")
    broken.replace(floor.file)
    try:
        eventually(lambda: "last read still hold" in (floor.folder / "log").read_text(), 20)
        floor.post("fading", {"type": "clock"})
    finally:
        floor.file.write_text(good)
    with changing(floor.file) as logins:
        logins[-1] = replace(logins[-1], may=("orders",))
    floor.post("fading", {"type": "clock"}, status=403)


@needs_chromium
def test_the_console_with_a_members_login_and_an_officials(floor, secrets):
    with page_at(f"{floor.url}/#token=orders-token") as page:
        page.select_option("#class", "HID")
        expect(page.locator("#trades")).to_contain_text("specialist", timeout=20_000)
        expect(page.locator("[data-act=engage]").first).to_be_hidden()
        assert "SECRET" not in page.content()
        page.click("[data-act=order]")
        page.fill("[name=qty]", "1")
        page.fill("[name=price]", "1")
        page.click("#send")
        expect(page.locator("#outcome")).to_contain_text("rested", timeout=20_000)
        page.evaluate("sessionStorage.setItem('token', 'official-token')")
        page.click("[aria-label='Exclude CBOE']")
        page.click("#send")
        expect(page.locator("#outcome")).to_contain_text("second official", timeout=20_000)


def test_a_gateway_of_its_own_takes_the_file(floor):
    password = (floor.folder / "members.toml.redis-password").read_text().strip()
    options = "--redis", floor.redis, "--port", 0, "--members", floor.file
    how = {"env": {"ONPARITY_REDIS_PASSWORD": password}, "stdout": subprocess.PIPE}
    with started("serve", "gateway", *options, **how) as gateway:
        url = f"{gateway.stdout.readline().split()[-1]}/flags"

        def status(name):
            with suppress(httpx.ConnectError):
                return floor.get(name, url).status_code

        assert (eventually(lambda: status("orders"), 20), status("")) == (200, 401)


def test_a_kill_that_names_a_login_for_its_member_is_rejected(floor):
    floor.add("DESK-7", "orders", firm="BIGFIRM")
    for kind in ("kill", "mass_cancel"):
        answer = floor.post("official", {"type": kind, "member": "DESK-7"}, status=400)
        assert "DESK-7 is a login, and its member is BIGFIRM" in answer.text

import os
import signal

import pytest
from playwright.sync_api import expect
from redis import Redis

from tests.browser import needs_chromium, page_at
from tests.commands import service_pid
from tests.gateway.conftest import TOKEN
from tests.gateway.test_api import order, post
from tests.stories import buy, engage, quote, sell, sign

pytestmark = [needs_chromium, pytest.mark.slow]
expect.set_options(timeout=20_000)


@pytest.fixture(scope="module")
def page(gateway):
    with page_at(f"{gateway.base_url}/#token={TOKEN}") as page:
        yield page


def send(page, **fields):
    for name, value in fields.items():
        field = page.locator(f"#fields [name={name}]")
        field.select_option(value) if field.evaluate("e => e.tagName") == "SELECT" else field.fill(
            value
        )
    page.locator("#send").click()


def test_excluding_a_market_changes_the_nbbo_and_the_next_order_steps_up(gateway, page):
    post(
        gateway,
        "XYZ300118C00050000",
        quote("PHLX", 2, "2.20"),
        quote("CBOE", 1, 2),
        quote("AMEX", 1, "2.15"),
    )
    page.select_option("#class", "XYZ")
    expect(page.locator("#nbbo")).to_contain_text("2.00 CBOE")
    expect(page.locator("#state")).to_have_text("locked")
    assert "token" not in page.url

    page.get_by_role("button", name="Exclude CBOE").click()
    send(page, by="official-1")
    expect(page.locator("#problem")).to_contain_text("two floor officials")
    send(page, by="official-1, official-2")
    expect(page.locator("#nbbo")).to_contain_text("2.15 AMEX")
    expect(page.locator("#dialog")).to_be_hidden()

    for key in ("o", "Tab", "7", "Enter"):
        page.keyboard.press(key)
    expect(page.locator("#outcome")).to_contain_text("traded 7 at 2.15 step up")
    expect(page.locator("#trades tr").first).to_contain_text("step up")

    page.locator("#markets").get_by_role("button", name="Restore CBOE").click()
    send(page, by="chair")
    expect(page.locator("#nbbo")).to_contain_text("2.00 CBOE")


def test_the_other_controls_work_and_users_text_stays_text(gateway, page):
    name = "<img src=x onerror=alert(1)>"
    post(gateway, "HLD", quote("PHLX", 2, 3), buy(name, 5, origin="firm"))
    page.select_option("#class", "HLD")
    expect(page.locator("#held")).to_contain_text(name)
    page.locator("#held button").click()
    send(page, by="desk")
    expect(page.locator("#trades")).to_contain_text(name)

    page.get_by_role("button", name="Sign on / off").click()
    send(page, member="<b>T</b>")
    expect(page.locator("#wheel")).to_contain_text("<b>T</b>")

    page.get_by_role("button", name="Engage / disengage").click()
    send(page, by="a, b")
    expect(page.locator("#flags")).to_contain_text("AUTO-X off in HLD")
    assert page.locator("img").count() == 0


def test_an_official_opens_a_class_one_series_first(gateway, page):
    call, put, idle = "OPN300118C00050000", "OPN300118P00050000", "OPN300118P00055000"
    for symbol in (call, put, idle):
        post(gateway, symbol, quote("CBOE", 2, 2.4))
    page.select_option("#class", "OPN")
    expect(page.locator("#symbol")).to_have_text(call)
    page.get_by_role("button", name="Pre-open").click()
    send(page)
    expect(page.locator("#outcome")).to_contain_text("OPN: orders and quotes are taken")
    post(gateway, call, buy("b1", 4), buy("b2", 6, 2.3), sell("s1", 10, 2.1))
    post(gateway, put, buy("b3", 9, 2.35), sell("s2", 5, 2.1))
    post(gateway, idle, engage("trading", False))
    expect(page.locator("#series td:last-child")).to_have_text(["2.20", "2.35", "halted"])
    expect(page.locator("#opening")).to_contain_text("Would open at 2.20: 10 would trade")
    expect(page.locator("#book")).to_contain_text("bidding: 4 at the market, 6 at 2.30.")

    page.get_by_role("button", name="Open", exact=True).click()
    send(page, reference="2.15")
    expect(page.locator("#problem")).to_contain_text("one series")
    send(page, scope="symbol")
    expect(page.locator("#outcome")).to_contain_text(f"{call} opens")
    expect(page.locator("#trades tr").first).to_contain_text("2.15opening")
    expect(page.locator("#phase")).to_have_text("1 pre-open 1 halted")

    page.get_by_role("button", name="Open", exact=True).click()
    send(page)
    expect(page.locator("#phase")).to_have_text("1 halted")
    page.locator("#flags li", has_text=idle).get_by_role("button").click()
    expect(page.locator("#fields [name=symbol]")).to_have_value(idle)
    page.locator("#close").click()


def test_the_committees_decision_shows_its_outcome_or_its_reject(gateway, page):
    name = "<img src=x>_1"
    post(gateway, "COM", quote("PHLX", 2, 3))
    page.select_option("#class", "COM")
    page.get_by_role("button", name="Committee").click()
    send(page, by="official-1")
    expect(page.locator("#problem")).to_contain_text("a cut needs a percent")
    send(page, percent="40")
    expect(page.locator("#problem")).to_contain_text("two floor officials")
    send(page, by="chair")
    expect(page.locator("#outcome")).to_have_text("COM: the entitlement is cut to 40%, by chair.")

    page.get_by_role("button", name="Committee").click()
    send(page, action="reallocate", specialist=name, by="chair")
    for panel in ("#outcome", "#notices", "#wheel"):
        expect(page.locator(panel)).to_contain_text(name)
    assert page.locator("img").count() == 0


def test_an_official_kills_a_member_and_lifts_the_kill(gateway, page):
    name = "<img src=x>"
    post(gateway, "KIL", buy("doomed", 5, 2, member=name))
    page.get_by_role("button", name="Kill switch").click()
    send(page, member=name, by="desk")
    expect(page.locator("#outcome")).to_have_text(f"{name}: the kill switch is pulled, by desk.")
    expect(page.locator("#flags li").first).to_contain_text(f"{name}: kill switch pulled")
    assert order(gateway, "doomed", "cancelled")["steps"][-1]["reason"] == "killed"
    assert page.locator("img").count() == 0

    page.get_by_role("button", name=f"Lift the kill of {name}").click()
    send(page, by=name)
    expect(page.locator("#problem")).to_contain_text("takes an official")
    send(page, by="desk")
    expect(page.locator("#outcome")).to_contain_text("the kill switch is lifted")
    expect(page.locator("#flags")).not_to_contain_text(name)
    expect(page.locator("#fix")).to_be_hidden()


def test_before_it_connects_it_claims_nothing(gateway, page):
    said = "e => getComputedStyle(e, '::before').content"
    with page.context.browser.new_page() as fresh:
        fresh.route("**/exchange", lambda _: None)
        fresh.goto(str(gateway.base_url))
        assert "Not connected" in fresh.locator("#flags").evaluate(said)
        assert "Not known" in fresh.locator("#held").evaluate(said)


@pytest.mark.parametrize("width", [1280, 375])
def test_long_names_push_nothing_out_of_view(gateway, page, width):
    name, long = f"L{width}", f"{width}".ljust(64, "W")
    page.set_viewport_size({"width": width, "height": 720})
    post(gateway, name, sell(long, 5, 2, member=long), buy(long, 5, 2))
    gateway.post("/events", json=sign(long) | {"class": name}).raise_for_status()
    page.select_option("#class", name)
    expect(page.locator("#wheel")).to_contain_text(long)
    expect(page.locator("#trades")).to_contain_text(long)
    too_wide = "all => all.filter(e => e.scrollWidth > e.clientWidth).map(e => e.className)"
    assert page.locator("html, section, .side, .scroll").evaluate_all(too_wide) == []


def test_it_lists_every_problem_while_it_lasts(gateway, page):
    redis = Redis.from_url(gateway.redis)
    redis.config_set("maxmemory", 1, "min-replicas-to-write", 1)
    try:
        expect(page.locator("#problems li")).to_contain_text(["NOREPLICAS", "is full"])
        expect(page.locator("#health")).to_contain_text("problems")
    finally:
        redis.config_set("maxmemory", 0, "min-replicas-to-write", 0)
    expect(page.locator("#problems")).to_be_hidden()


def test_it_reconnects_by_itself(gateway, page):
    os.kill(service_pid(gateway.up.pid, "gateway"), signal.SIGKILL)
    expect(page.locator("#health")).to_have_text("reconnecting")
    expect(page.locator("#health")).to_have_text("running")

"""The console of an exchange that is fed a recorded day, so that today's date does not matter."""

import pytest
from playwright.sync_api import expect

from tests.browser import needs_chromium, page_at
from tests.gateway.test_api import post
from tests.stories import buy, sell

pytestmark = [needs_chromium, pytest.mark.slow]
expect.set_options(timeout=20_000)

EVENING = {"ts": "2026-01-06T01:30:00Z"}


def test_a_trade_has_its_date_and_a_share_says_whether_it_meets_the_requirement(gateway):
    for name, qty in (("LOW", 75), ("HIGH", 122)):
        post(gateway, name, sell("s", qty, 2, **EVENING), buy("b", qty, 2, **EVENING))
        figure = {"type": "occ_volume", "class": name, "date": "2026-01-05", "volume": 1000}
        gateway.post("/events", json=figure | EVENING).raise_for_status()
    with page_at(str(gateway.base_url)) as page:
        expect(page.locator("#trades td").first).to_have_text("2026-01-05 20:30:00")
        low, high = (page.locator("#shares li", has_text=name) for name in ("LOW", "HIGH"))
        expect(low).to_contain_text("7.50% falls short of the 10.00% required")
        expect(low).to_contain_text("must average 10.02%")
        expect(high).to_contain_text("12.20% meets the 10.00% required")
        expect(high).to_contain_text("can drop to 9.98%")

"""An independent engine, with its stock dictionary, hears of a halt and asks for its orders."""

import pytest

from tests.fix.test_quickfix import client
from tests.fix.test_trading import order, series


@pytest.mark.slow
@pytest.mark.parametrize("digits", ["42", "44"])
def test_the_market_by_quickfix(venue, tmp_path, digits):
    name, is_42 = "QFM" if digits == "42" else "QFN", digits == "42"
    initiator, hear, ask = client(venue, tmp_path, name, digits)
    initiator.start()
    try:
        assert hear() == "35=A"
        nothing = "35=B 148=end of status S" if is_42 else "35=8 911=0"
        assert ask("AF", "584=S|585=7", 35, 148, 911) == nothing
        assert ask("B", f"148=sign_on {name}|33=1|58=-", 148) == f"148=sign_on {name} received"
        offer = f"131=buy:A|117=I|55={series(name)}|133=2.10|135=5"
        assert ask("S", offer, 35) == ("35=b" if is_42 else "35=AI")
        assert hear(35, 372) == "35=j 372=S"
        assert ask("D", order(name, "A", 1, 9, 1), 39) == "39=0"
        for official in ("ONE", "TWO"):
            venue.post(official, type="engage", feature="trading", on=False, symbol=name)
        assert hear(148) == f"148=PHLX halted in {name}"
        assert ask("AF", "584=T|585=7", 11, 151) == "11=A 151=9"
    finally:
        initiator.stop(True)
        # It points into the others, so it must go before they do.
        del initiator

"""A FIX 4.4 client for trying things out: it logs on, sends its arguments and prints the answers.

    ONPARITY_TOKEN=... python fix_client.py ALPHA '35=D|11=1|55=XYZ300118C00050000|54=2|38=10|40=1'

It keeps no sequence numbers, so it can lose a report. To trade, use an engine such as QuickFIX.
"""

import argparse
import os
import socket
import sys
from datetime import UTC, datetime

SEPARATOR = "\x01"
UNSHOWN = {"8", "9", "10", "17", "34", "49", "52", "56", "60", "122"}
"""Framing, counters and times."""


def framed(text, login, number):
    kind, _, rest = text.partition("|")
    now = f"{datetime.now(UTC):%Y%m%d-%H:%M:%S}"
    fields = [kind, f"49={login}", "56=PHLX", f"34={number}", f"52={now}", *rest.split("|")]
    body = "".join(field + SEPARATOR for field in fields if field).encode()
    message = f"8=FIX.4.4{SEPARATOR}9={len(body)}{SEPARATOR}".encode() + body
    return message + f"10={sum(message) % 256:03d}{SEPARATOR}".encode()


def show_answers(peer):
    """Until the exchange has been quiet for a while. False if it hung up."""
    data, is_open = b"", True
    try:
        while more := peer.recv(65536):
            data += more
        is_open = False
    except TimeoutError:
        pass
    for message in data.decode().split("8=FIX.4.4")[1:]:
        fields = message.strip(SEPARATOR).split(SEPARATOR)
        print("|".join(field for field in fields if field.partition("=")[0] not in UNSHOWN))
    return is_open


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("login")
    parser.add_argument("messages", nargs="*", help="bodies, with | between the fields")
    parser.add_argument("--port", type=int, default=9878)
    parser.add_argument("--quiet-seconds", type=float, default=1)
    given = parser.parse_args()
    logon = f"35=A|98=0|108=30|141=Y|554={os.environ['ONPARITY_TOKEN']}"
    with socket.create_connection(("127.0.0.1", given.port), given.quiet_seconds) as peer:
        for number, text in enumerate([logon, *given.messages], 1):
            peer.sendall(framed(text, given.login, number))
            if not show_answers(peer):
                sys.exit("The exchange hung up. If it said nothing, its log says why.")
        peer.sendall(framed("35=5", given.login, number + 1))
        show_answers(peer)

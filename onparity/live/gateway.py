"""The gateway as a supervised process, and what to tell a person about reaching it."""

import os
import secrets
from pathlib import Path

from onparity.live.child import free_port
from onparity.live.supervisor import Supervisor

PORT = 8700


def token_from_environment(members: Path | None) -> tuple[str, bool]:
    """The shared token, and whether it had to be made up. With members there is none."""
    if members:
        return "", False
    given = os.environ.get("ONPARITY_TOKEN")
    return given or secrets.token_urlsafe(18), not given


def choose_port(host: str, asked: int | None) -> int:
    """The port asked for. None prefers the usual one, and 0 takes any that is free."""
    return asked or free_port(PORT if asked is None else 0, host)


def directions(host: str, port: int, token: str, made_up: bool) -> list[str]:
    """A token that its owner chose is never printed."""
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    url = f"http://{f'[{host}]' if ':' in host else host}:{port}"
    if made_up:
        return [f"Gateway: {url}", f"Token:   {token}", f"Console: {url}/#token={token}"]
    return [f"Gateway: {url}", f"Console: {url}/"]


def start_gateway(
    supervisor: Supervisor, host: str, port: int | None, members: Path | None = None
) -> list[str]:
    """Returns once it listens, with the lines to print."""
    token, made_up = token_from_environment(members)
    port = choose_port(host, port)
    where = "--host", host, "--port", str(port)
    env = {"ONPARITY_TOKEN": token, "ONPARITY_MEMBERS": str(members or "")}
    supervisor.add("the gateway", "serve", "gateway", *where, env=env)
    supervisor.wait_until_listening(host, port)
    return directions(host, port, token, made_up)

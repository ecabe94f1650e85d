"""The files in deploy/ and the compose file, as far as they can be tried without Docker."""

import json
import os
import re
import shutil
import signal
import subprocess
import sys
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import httpx
import pytest
import redis
import yaml

from onparity.live.child import free_port
from onparity.live.embedded import server_program
from onparity_core.streams.layout import READS
from tests.builds import WHEEL
from tests.commands import ROOT, eventually, onparity, rows, started

BIN = Path(sys.executable).parent
COMPOSE = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]
DOCKERFILE = (ROOT / "deploy/Dockerfile").read_text()
PASSWORD = "${ONPARITY_REDIS_PASSWORD:-}"
needs_prometheus = pytest.mark.skipif(
    not shutil.which("promtool"), reason="Prometheus is not on PATH"
)


@contextmanager
def process(command, **options):
    child = subprocess.Popen(command, start_new_session=True, **options)
    try:
        yield child
    finally:
        with suppress(ProcessLookupError):
            os.killpg(child.pid, signal.SIGKILL)
        child.wait()


def test_the_compose_file_fits_its_schema_and_is_locked_down():
    schema = "--builtin-schema", "vendor.compose-spec"
    files = ROOT / "docker-compose.yml", ROOT / "deploy/members.yml"
    subprocess.run([BIN / "check-jsonschema", *schema, *files], check=True)
    for service in COMPOSE.values():
        assert "build" in service or re.search(r":v?\d+\.\d+\.\d+", service["image"])
        assert all(port.startswith("127.0.0.1:") for port in service.get("ports", ()))
        mounted = [volume.split(":")[0] for volume in service.get("volumes", ())]
        assert all((ROOT / path).is_file() for path in mounted if path.startswith("."))
    copied = [
        path
        for line in re.findall(r"^COPY ([^-].*)", DOCKERFILE, re.M)
        for path in line.split()[:-1]
    ]
    assert all((ROOT / path).exists() for path in copied)
    needed = {path.split("/")[0] for path in (*WHEEL["packages"], WHEEL["hooks"]["custom"]["path"])}
    assert needed <= set(copied) - set((ROOT / ".dockerignore").read_text().split())
    assert re.search(r"^USER [1-9]", DOCKERFILE, re.M)
    jobs = yaml.safe_load((ROOT / "deploy/prometheus.yml").read_text())["scrape_configs"]
    for job, names in zip(jobs, (READS, ["fix"]), strict=True):
        ports = [f"{n}:{COMPOSE[n]['environment']['ONPARITY_METRICS_PORT']}" for n in names]
        assert job["static_configs"][0]["targets"] == ports


def test_redis_has_the_fix_for_cve_2025_49844():
    release = tuple(map(int, re.findall(r"\d+", COMPOSE["redis"]["image"])[:3]))
    first_fixed = {(7, 2): 11, (7, 4): 6, (8, 0): 4, (8, 2): 2}
    assert release >= (8, 4) or release[2] >= first_fixed[release[:2]]


def test_the_password_reaches_every_client_and_only_through_the_environment():
    for service in COMPOSE.values():
        if "build" in service:
            assert service["environment"]["ONPARITY_REDIS_PASSWORD"] == PASSWORD
        assert "${" not in str([service.get("command"), service.get("healthcheck")])


@pytest.mark.parametrize("password", ["", "a" * 64, "-p@ss:/#?%41 \"'\\ $HOME `id` é\nport 1"])
def test_redis_starts_with_the_password_as_it_was_given(tmp_path, password):
    """Stand-ins for the image's two programs add only the address."""
    service, port = COMPOSE["redis"], free_port()
    stand_ins = {
        "docker-entrypoint.sh": f'echo "$@" > arguments; shift\n'
        f'exec "{server_program()}" "$@" --bind 127.0.0.1 --port {port}',
        "redis-cli": f'exec "{shutil.which("redis-cli")}" -p {port} "$@"',
    }
    for name, script in stand_ins.items():
        (tmp_path / name).write_text(f"#!/bin/sh\n{script}\n")
        (tmp_path / name).chmod(0o755)
    env = {
        name: value.replace(PASSWORD, password) for name, value in service["environment"].items()
    }
    env["PATH"] = f"{tmp_path}:{os.defpath}"
    assert not any("$" in word.replace("$$", "") for word in service["command"])
    command = [word.replace("$$", "$") for word in service["command"]]

    def answers(password):
        with (
            suppress(redis.ConnectionError),
            redis.Redis.from_url(
                f"redis://127.0.0.1:{port}", password=password, protocol=2
            ) as client,
        ):
            return client.config_get("append*", "maxmemory-policy")

    def is_healthy(env):
        check = service["healthcheck"]["test"][1]
        return subprocess.run(["sh", "-c", check], env=env, capture_output=True).returncode == 0

    with process(command, env=env, cwd=tmp_path, stdout=subprocess.DEVNULL):
        eventually(lambda: answers(password))
        durable = {"appendonly": "yes", "appendfsync": "always", "maxmemory-policy": "noeviction"}
        assert answers(password).items() >= durable.items()
        assert bool(answers(None)) == (not password)
        assert (tmp_path / "arguments").read_text() == "redis-server -\n"
        if shutil.which("redis-cli"):
            assert is_healthy(env)
            assert is_healthy(env | {"REDISCLI_AUTH": "wrong"}) == (not password)


@pytest.mark.slow
def test_each_service_runs_with_the_compose_files_command_and_environment(server, tmp_path):
    """Only what a container would supply is swapped: its network, and its paths."""
    members = tmp_path / "secrets" / "members.toml"
    members.parent.mkdir()
    onparity("members", "add", "A", "--may", "orders", "--file", members)
    [(source, in_image)] = re.findall(r"^COPY (\S+\.toml) (\S+)$", DOCKERFILE, re.M)

    def as_on_this_machine(service):
        swaps = {
            "redis://redis:6379": server.url,
            "0.0.0.0": "127.0.0.1",
            "9700": str(free_port()),
            "8700": str(free_port()),
            in_image: str(ROOT / source),
            "/archive": str(tmp_path),
            "/run/secrets/members": str(members),
            "${ONPARITY_TOKEN:-}": "",
            PASSWORD: "",
        }
        env = {name: swaps.get(value, value) for name, value in service["environment"].items()}
        return [swaps.get(word, word) for word in service["command"]], env | {
            "PATH": f"{BIN}:{os.defpath}",
            "ONPARITY_FIX_PORT": "0",
        }

    ours = {
        name: as_on_this_machine(service) for name, service in COMPOSE.items() if "build" in service
    }
    assert ours.keys() == {*READS, "gateway", "fix", "archive", "feed"}
    with ExitStack() as stack:
        children = [
            stack.enter_context(process(command, env=env)) for command, env in ours.values()
        ]
        eventually(lambda: (tmp_path / "archive.json").exists() and rows(tmp_path / "trades.csv"))
        for name in (*READS, "gateway", "fix"):
            check, env = COMPOSE[name]["healthcheck"]["test"][1:], ours[name][1]
            eventually(
                lambda c=check, e=env: subprocess.run(c, env=e, capture_output=True).returncode == 0
            )
        assert [child.poll() for child in children] == [None] * len(children)


@needs_prometheus
def test_promtool_passes_the_config_and_the_alerts():
    for arguments in ("check config prometheus.yml", "test rules alerts_test.yml"):
        subprocess.run(["promtool", *arguments.split()], cwd=ROOT / "deploy", check=True)


@needs_prometheus
@pytest.mark.slow
def test_every_dashboard_query_has_data_in_a_demo_run(server, tmp_path):
    config = yaml.safe_load((ROOT / "deploy/prometheus.yml").read_text())
    gateway, address = f"127.0.0.1:{free_port()}", f"127.0.0.1:{free_port()}"
    acceptor, members = f"127.0.0.1:{free_port()}", tmp_path / "members.toml"
    onparity("members", "add", "A", "--may", "orders", "--file", members)
    # The demo has no FIX, so the acceptor has an exchange of its own.
    fix = "--redis", server.url, "--partitions", 1, "--members", members, "--fix-port", 0
    for job, target in zip(config["scrape_configs"], (gateway, acceptor), strict=True):
        job["static_configs"] = [{"targets": [target]}]
    config |= {"global": {"scrape_interval": "1s"}, "rule_files": [str(ROOT / "deploy/alerts.yml")]}
    (tmp_path / "prometheus.yml").write_text(yaml.safe_dump(config))
    panels = json.loads((ROOT / "deploy/grafana/onparity.json").read_text())["panels"]
    queries = {t["expr"].replace("$__rate_interval", "20s") for p in panels for t in p["targets"]}

    def has_data(query):
        with suppress(httpx.TransportError, ValueError):
            answer = httpx.get(
                f"http://{address}/api/v1/query", params={"query": query}, trust_env=False
            )
            return any(each["value"][1] != "NaN" for each in answer.json()["data"]["result"])

    flags = f"--config.file=prometheus.yml --storage.tsdb.path=data --web.listen-address={address}"
    with (
        started(
            "demo", "--seconds", 120, "--port", gateway.split(":")[1], stdout=subprocess.DEVNULL
        ),
        started("serve", "fix", *fix, "--metrics-port", acceptor.split(":")[1]),
        process(["prometheus", *flags.split()], cwd=tmp_path, stderr=subprocess.DEVNULL),
    ):
        for query in queries:
            eventually(lambda query=query: has_data(query))
        for target in (gateway, acceptor):
            metrics = httpx.get(f"http://{target}/metrics", trust_env=False).text
            subprocess.run(["promtool", "check", "metrics"], input=metrics, text=True, check=True)

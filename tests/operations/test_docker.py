"""No container is started: the commands of docker/ run as they are written, on loopback."""

import json
import os
import re
import socket
import subprocess
import sys
import time
import tomllib
from contextlib import contextmanager
from pathlib import Path

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.scrapers.driving import PATIENCE_S, mocked
from tests.scrapers.servers import web_server
from tests.stores import sql
from tests.support import cli, exported
from tests.test_docs import CHECKOUT, page

DOCKERFILE = page("docker/Dockerfile")
SERVICES = yaml.safe_load(page("docker/compose.yaml"))["services"]
PYPROJECT = tomllib.loads(page("pyproject.toml"))
LISTED = re.sub(r"\\\n", "", page("docker/requirements.txt")).splitlines()


def instruction(name):
    return json.loads(re.search(rf"^{name} (\[.*\])$", DOCKERFILE, re.M)[1])


def test_the_list_pins_every_dependency():
    pins = [Requirement(line.partition("--hash")[0]) for line in LISTED]
    project = PYPROJECT["project"]
    for text in (
        *project["dependencies"],
        *project["optional-dependencies"]["postgres"],
        *PYPROJECT["build-system"]["requires"],
    ):
        wanted = Requirement(text)
        name = canonicalize_name(wanted.name)
        versions = [one.version for pin in pins if pin.name == name for one in pin.specifier]
        assert versions, f"{text} is not listed; run `make requirements`"
        assert all(version in wanted.specifier for version in versions), text


def test_the_list_has_hashes_and_no_address():
    pinned = r"[a-z0-9-]+==[\w.!+-]+( ; [^/:@]+?)?( +--hash=sha256:[0-9a-f]{64})+"
    assert [line for line in LISTED if not re.fullmatch(pinned, line)] == []


def test_the_build_is_given_every_package():
    let_in = re.findall(r"^!(.*)", page("docker/Dockerfile.dockerignore"), re.M)
    packages = PYPROJECT["tool"]["hatch"]["build"]["targets"]["wheel"]["packages"]
    assert {Path(package).parts[0] for package in packages} <= set(let_in)
    assert all((CHECKOUT / path).exists() for path in let_in)


def test_there_is_no_root_no_default_password_and_no_open_port():
    assert re.findall(r"^USER (\d+)", DOCKERFILE, re.M) == ["10001"]
    for service in SERVICES.values():
        for name, value in service["environment"].items():
            assert "PASSWORD" not in name or re.fullmatch(r"(\$\{\w+:\?.*\})?", value)
        assert all(port.startswith("127.0.0.1:") for port in service.get("ports", []))


@contextmanager
def running(command):
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        try:
            yield process
        finally:
            process.kill()


def becomes_healthy(check):
    deadline = time.monotonic() + PATIENCE_S
    while subprocess.run(check, capture_output=True).returncode:
        if time.monotonic() > deadline:
            return False
        time.sleep(0.2)
    return True


@pytest.fixture
def outside():
    """Puts a container's paths and hosts where they are here."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    swaps = {
        "^vgi-solar$": str(Path(sys.executable).with_name("vgi-solar")),
        "^python$": sys.executable,
        "^/opt/vgi-solar/": f"{CHECKOUT}/docker/",
        r"^0\.0\.0\.0$|(?<=//)server": "127.0.0.1",
        r"(?<![^:])8000\b": str(port),
    }

    def swapped(word):
        for pattern, here in swaps.items():
            word = re.sub(pattern, here, word)
        return word

    return lambda command: [swapped(word) for word in command]


def test_the_services_start_in_turn_become_healthy_and_stop(postgres, outside, monkeypatch):
    script = CHECKOUT / SERVICES["db"]["volumes"][1].replace("./", "docker/").partition(":")[0]
    psql = [postgres.programs / "psql", postgres.url("postgres"), "-v", "ON_ERROR_STOP=1"]
    password = {"VGI_SOLAR_DB_PASSWORD": "it's; $odd"}
    subprocess.run([*psql, "-f", script], env=os.environ | password, check=True)
    _, program, *options = SERVICES["db"]["healthcheck"]["test"]
    options[options.index("--host") + 1] = postgres.folder
    subprocess.run([postgres.programs / program, *options], check=True)

    url = SERVICES["setup"]["environment"]["VGI_SOLAR_DB"].replace("@db/", "@/")
    url += f"?host={postgres.folder}"
    monkeypatch.setenv("VGI_SOLAR_DB", url)
    monkeypatch.setenv("no_proxy", "*")
    assert sql(url, "SHOW is_superuser") == [("off",)]
    for said in ("Made an empty store", "already has"):
        assert said in cli(*SERVICES["setup"]["command"]).err

    entrypoint = instruction("ENTRYPOINT")
    server_check = outside(instruction("    CMD"))
    harvester_check = outside(SERVICES["harvester"]["healthcheck"]["test"][1:])
    with web_server() as web:
        mocked("meteocat", web)
        with running(outside(entrypoint + instruction("CMD"))) as server:
            assert "Serving" in next(line for line in server.stderr if "http" in line)
            assert becomes_healthy(server_check)
            assert (
                b"Overdue: meteocat" in subprocess.run(harvester_check, capture_output=True).stderr
            )
            with running(outside(entrypoint + SERVICES["harvester"]["command"])) as harvester:
                assert any("meteocat: ok" in line for line in harvester.stderr)
                assert becomes_healthy(harvester_check)
                harvester.terminate()
                assert harvester.wait(PATIENCE_S) == 0
            server.terminate()
            server.wait(PATIENCE_S)
    assert exported("readings")["ghi"].tolist() == [500]

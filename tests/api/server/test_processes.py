"""What every OGC API process shares."""

import copy
import json
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import jsonschema
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from owslib.ogcapi.processes import Processes
from pydantic import Field
from starlette.testclient import TestClient

from vgi_api.server.app import create_app
from vgi_api.server.ogc.processes.inputs import Inputs, Series
from vgi_api.server.ogc.processes.process import Process, table
from vgi_api.server.ogc.processes.registry import PROCESSES
from vgi_solar.settings import Limits, Settings
from vgi_solar.store.database import open_store

RUN = "clearsky-run"
EXAMPLE = PROCESSES[RUN].example
TIMES = ["2024-06-30T12:10:00Z", "2024-06-30T14:00:00+02:00", "2024-06-30T12:20:00Z"]
SERIES = {"time": TIMES, "ghi": [810, 800.5, None]}


class EchoInputs(Inputs):
    series: Series = Field(description="Any series.")


ECHO = Process(
    title="Echo",
    description="Gives its series back.",
    inputs=EchoInputs,
    run=lambda given: {"rows": given.series.frame(), "odd": [np.int64(1), np.inf, pd.NaT]},
    returns={"rows": table("The series.")},
    example={"series": SERIES},
)


@pytest.fixture(scope="module")
def client(validated):
    with open_store(validated, "read") as store:
        yield TestClient(create_app(store, Settings()))


@pytest.fixture(scope="module")
def limited(validated):
    limits = Limits(process_rows=100, process_days=3, request_bytes=20_000)
    with open_store(validated, "read") as store:
        yield TestClient(create_app(store, Settings(limits=limits)))


@pytest.fixture
def _echo(monkeypatch):
    monkeypatch.setitem(PROCESSES, "echo", ECHO)


def execute(client, name, inputs, **more):
    return client.post(f"/ogc/processes/{name}/execution", json={"inputs": inputs, **more})


def refusal(reply, status=400):
    assert reply.status_code == status, reply.text
    return reply.json()["description"]


@pytest.mark.parametrize("name", PROCESSES)
def test_each_is_listed_described_documented_and_runs_its_example(client, name):
    assert name in [one["id"] for one in client.get("/ogc/processes").json()["processes"]]
    described = client.get(f"/ogc/processes/{name}").json()
    example = described["example"]["inputs"]
    assert {key for key, one in described["inputs"].items() if one["minOccurs"]} <= example.keys()
    for one in described["inputs"].values():
        jsonschema.Draft4Validator.check_schema(one["schema"])

    (url,) = (link["href"] for link in described["links"] if link["rel"].endswith("/execute"))
    reply = client.post(url, json={"inputs": example})
    assert reply.status_code == 200, reply.text
    jsonschema.validate(reply.json(), described["outputs"]["result"]["schema"])
    assert reply.json().keys() <= PROCESSES[name].returns.keys()
    assert "post" in client.get("/ogc/openapi").json()["paths"][f"/processes/{name}/execution"]
    assert client.get(f"/ogc/processes/{name}?f=html").status_code == 200
    manual = Path(__file__).parents[3] / "docs/reference/processes.md"
    assert f"| `{name}` |" in manual.read_text(encoding="utf-8")


ODD = st.sampled_from(
    [None, True, 0, -1, 1e308, 10**30, "", "x", "0min", "1s", "9999-12-31T23:59:59-23:00",
     "1900-01-01T00:00:00Z", [], [None], [[]], {}, {"value": None}]
)  # fmt: skip


@pytest.mark.parametrize("name", PROCESSES)
@settings(max_examples=25)
@given(data=st.data())
def test_no_odd_input_is_a_server_error(client, name, data):
    inputs = copy.deepcopy(dict(PROCESSES[name].example))
    holder, key = inputs, data.draw(st.sampled_from(list(PROCESSES[name].inputs.model_fields)))
    inner = holder.get(key)
    while isinstance(inner, dict | list) and inner and data.draw(st.booleans()):
        keys = list(inner) if isinstance(inner, dict) else range(len(inner))
        holder, key = inner, data.draw(st.sampled_from(keys))
        inner = holder[key]
    holder[key] = data.draw(ODD)
    assert execute(client, name, inputs).status_code in (200, 400)


def test_owslib_runs_one(served):
    service = Processes(f"{served}/ogc")
    assert RUN in [one["id"] for one in service.processes()]
    result = service.execute(RUN, dict(EXAMPLE), async_=True)["result"]["value"]
    assert result["rows"]["time"][0] == EXAMPLE["start"]


def test_the_landing_page_and_conformance_claim_no_jobs(client):
    relations = [link["rel"].rpartition("/")[2] for link in client.get("/ogc").json()["links"]]
    assert "processes" in relations
    assert "job-list" not in relations
    claims = [one for one in client.get("/ogc/conformance").json()["conformsTo"] if "proc" in one]
    assert [claim.rpartition("/")[2] for claim in claims] == ["json", "ogc-process-description"]


@pytest.mark.usefixtures("_echo")
def test_the_list_is_paged(client):
    url, ids = "/ogc/processes?limit=1", []
    while url:
        page = client.get(url).json()
        ids += [one["id"] for one in page["processes"]]
        url = next((link["href"] for link in page["links"] if link["rel"] == "next"), None)
    assert ids == list(PROCESSES)
    assert "at least 1" in refusal(client.get("/ogc/processes?limit=0"))


def test_an_unknown_process_is_a_404_of_the_standards_type(client):
    for reply in (client.get("/ogc/processes/none"), execute(client, "none", {})):
        assert RUN in refusal(reply, 404)
        assert reply.json()["type"].endswith("/no-such-process")


def test_values_may_be_wrapped_but_links_are_not_followed(client):
    wrapped = {name: {"value": value} for name, value in EXAMPLE.items()}
    assert execute(client, RUN, wrapped).json() == execute(client, RUN, EXAMPLE).json()
    linked = EXAMPLE | {"atmosphere": {"href": "http://testserver/health"}}
    assert "is a link" in refusal(execute(client, RUN, linked))
    assert "object" in refusal(execute(client, RUN, EXAMPLE | {"atmosphere": "air.csv"}))


@pytest.mark.parametrize(
    ("body", "words"),
    [
        (b"", "not JSON"),
        (b"\xff\xfe{\x00", "not JSON"),
        (b'{"inputs": {"lat": NaN}}', "NaN as null"),
        (b"[" * 1000, "not JSON"),
        (b'{"lat": 1}', '{"inputs"'),
        (b'{"inputs": {"lat": 1}}', "'lon' is missing"),
        (b'{"inputs": {"lat": 1e999, "lon": 0}}', "'lat'"),
        (b'{"inputs": {"lat": 1, "lon": 1, "modle": "esra"}}', "'modle' is unknown"),
        (b'{"inputs": {}, "outputs": {"other": {}}}', "'result'"),
        (b'{"inputs": {}, "subscriber": {}}', "'subscriber' is unknown"),
    ],
)
def test_a_bad_body_is_a_400_that_names_the_fault(client, body, words):
    assert words in refusal(client.post(f"/ogc/processes/{RUN}/execution", content=body))


@pytest.mark.usefixtures("_echo")
def test_a_series_becomes_intervals_in_utc(client):
    assert execute(client, "echo", ECHO.example).json() == {
        "rows": {
            "start": ["2024-06-30T11:50:00Z", "2024-06-30T12:00:00Z", "2024-06-30T12:10:00Z"],
            "end": ["2024-06-30T12:00:00Z", "2024-06-30T12:10:00Z", "2024-06-30T12:20:00Z"],
            "ghi": [800.5, 810, None],
        },
        "odd": [1, None, None],
    }


@pytest.mark.usefixtures("_echo")
@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"ghi": [1, 2]}, "2 values for 3 times"),
        ({"ghi": [1, "2", 3]}, "'series.ghi.1'"),
        ({"time": [*TIMES[:2], "2024-06-30T12:20"]}, "timezone"),
        ({"time": [*TIMES[:2], TIMES[0]]}, "given twice"),
        ({"time": TIMES[:1], "ghi": [1]}, "pass step"),
        ({"time": [*TIMES[:2], "2024-07-30T12:20:00Z"]}, "limits.process_days"),
        ({"step": "1s"}, "counting its gaps"),
        ({"time": TIMES * 40}, "limits.process_rows"),
    ],
)
def test_a_bad_or_large_series_is_refused(limited, change, words):
    assert words in refusal(execute(limited, "echo", {"series": SERIES | change}))


def test_large_requests_are_refused_before_any_work(limited):
    assert "limits.process_rows" in refusal(execute(limited, RUN, EXAMPLE | {"step": "1s"}))
    assert "limits.request_bytes" in refusal(execute(limited, RUN, {"x": "x" * 20_000}), 413)
    assert "values" in refusal(execute(limited, RUN, {"x": [0] * 3000}), 413)


def test_a_third_at_once_gets_a_429_and_places_are_given_back(client, monkeypatch):
    started, finish = threading.Semaphore(0), threading.Event()

    def slow(given):
        started.release()
        return {"finished": finish.wait(60)}

    monkeypatch.setitem(PROCESSES, "slow", replace(ECHO, run=slow))
    for _ in range(3):
        refusal(execute(client, "slow", {}))
    with ThreadPoolExecutor() as pool:
        running = [pool.submit(execute, client, "slow", ECHO.example) for _ in range(2)]
        assert all(started.acquire(timeout=60) for _ in running)
        third, health = execute(client, RUN, EXAMPLE), client.get("/health")
        finish.set()
    assert "limits.processes" in refusal(third, 429)
    assert (third.headers["Retry-After"], health.status_code) == ("5", 200)
    assert [json.loads(one.result().text) for one in running] == [{"finished": True}] * 2
    assert execute(client, RUN, EXAMPLE).status_code == 200

"""`deltakw ui` as a real process on loopback."""

import socket
import subprocess
import time
from contextlib import contextmanager, suppress

import psutil
import requests

from deltakw.store.home import Home
from orchestration.service import end_processes

_JOBS = "{ repositoriesOrError { ... on RepositoryConnection { nodes { name jobs { name } } } } }"
_RUNS = "{ runsOrError { ... on Runs { results { id jobName status parentRunId } } } }"
_SENSOR = """
query ($name: String!) {
  sensorOrError(sensorSelector: {
    repositoryLocationName: "deltakw", repositoryName: "__repository__", sensorName: $name
  }) { ... on Sensor { sensorState { id } } }
}
"""
_LAUNCH = """
mutation ($job: String!, $key: String!, $config: RunConfigData) {
  launchRun(executionParams: {
    selector: {repositoryLocationName: "deltakw", repositoryName: "__repository__", jobName: $job}
    runConfigData: $config
    executionMetadata: {tags: [{key: "dagster/partition", value: $key}]}
  }) { __typename ... on LaunchRunSuccess { run { id } } }
}
"""


class Server:
    def __init__(self, port):
        self.url = f"http://127.0.0.1:{port}"
        self._session = requests.Session()
        self._session.trust_env = False

    def ask(self, query, **variables):
        reply = self._session.post(
            f"{self.url}/graphql", json={"query": query, "variables": variables}, timeout=120
        )
        assert "errors" not in reply.json(), reply.text
        return reply.json()["data"]

    def launch(self, job, partition, **options):
        config = {"resources": {"options": {"config": options}}}
        return self.ask(_LAUNCH, job=job, key=partition, config=config)["launchRun"]["run"]["id"]

    def stop_sensor(self, name):
        found = self.ask(_SENSOR, name=name)["sensorOrError"]["sensorState"]["id"]
        self.ask("mutation ($id: String!) { stopSensor(id: $id) { __typename } }", id=found)

    def runs(self):
        """By id, oldest last."""
        return {run["id"]: run for run in self.ask(_RUNS)["runsOrError"]["results"]}

    def ended(self, run_id):
        eventually(lambda: self.runs()[run_id]["status"] in ("SUCCESS", "FAILURE"))
        return self.runs()[run_id]["status"]

    def jobs(self):
        with suppress(requests.ConnectionError):
            nodes = self.ask(_JOBS)["repositoriesOrError"].get("nodes", [])
            return {job["name"] for node in nodes for job in node["jobs"]}
        return set()


def eventually(condition, seconds=240):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.5)
    return result


@contextmanager
def serving(command, home, **options):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    process = subprocess.Popen([*command, "ui", "--port", str(port), "--home", home], **options)
    server = Server(port)
    try:
        eventually(lambda: process.poll() is not None or server.jobs())
        assert process.poll() is None
        server.process = process
        server.processes = psutil.Process(process.pid).children(recursive=True)
        yield server
    finally:
        process.kill()
        process.wait()
        end_processes(Home(home))

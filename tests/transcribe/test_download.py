"""What is said and fetched, by the hub's own client from a hub on loopback."""

import hashlib
import json
import os
import subprocess
import sys
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace
from urllib.parse import urlsplit

import pytest

from juncture import transcribe
from juncture.errors import UsageError
from juncture.hub import model_folder
from juncture.transcribe import WHISPER

SETTINGS = ("config.json", "generation_config.json", "preprocessor_config.json", "tokenizer.json")
COMMIT = "1" * 40
# The client reads its address when it is imported. What is said goes to the hub too, to be in order with the requests.
FIND = """
import os, sys, urllib.request as web
from juncture.errors import InputError
from juncture.hub import model_folder
from juncture.transcribe import WHISPER
def say(message):
    web.urlopen(os.environ["HF_ENDPOINT"], message.encode()).close()
try:
    print(model_folder(sys.argv[1], WHISPER, say=say))
except InputError as error:
    print(error)
"""


class Hub(BaseHTTPRequestHandler):
    def do_GET(self):
        path, files = urlsplit(self.path).path, self.server.files
        name = path.rpartition("/")[2]
        self.server.requests += 1
        if "/some/whisper" not in path:
            self.answer(b"", 404, **{"X-Error-Code": "RepoNotFound"})
        elif "/tree/" in path:
            self.answer(
                json.dumps([{"type": "file", "path": n, "size": len(b), "oid": _oid(n)} for n, b in files.items()])
            )
        elif path.startswith("/api/"):
            self.answer(
                json.dumps({"id": "some/whisper", "sha": COMMIT, "siblings": [{"rfilename": n} for n in files]})
            )
        else:
            self.server.events += [name] * (self.command == "GET")
            self.answer(files[name], **{"ETag": f'"{_oid(name)}"', "X-Repo-Commit": COMMIT})

    do_HEAD = do_GET

    def do_POST(self):
        self.server.events.append(self.rfile.read(int(self.headers["Content-Length"])).decode())
        self.answer(b"")

    def answer(self, body, status=200, **headers):
        body = body.encode() if isinstance(body, str) else body
        self.send_response(status)
        for name, value in {**headers, "Content-Length": len(body)}.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body if self.command != "HEAD" else b"")

    def log_message(self, *_):
        pass


def _oid(name):
    return hashlib.sha1(name.encode()).hexdigest()


@pytest.fixture
def hub(tmp_path):
    pytest.importorskip("huggingface_hub")
    with ThreadingHTTPServer(("127.0.0.1", 0), Hub) as server:
        weights = dict.fromkeys(("model.safetensors", "pytorch_model.bin"), bytes(2_000_000))
        server.files, server.events, server.requests = dict.fromkeys(SETTINGS, b"{}") | weights, [], 0
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        environment = {k: v for k, v in os.environ.items() if not (k.startswith("HF_") or k.lower().endswith("_proxy"))}
        environment |= {"HF_ENDPOINT": f"http://127.0.0.1:{server.server_port}", "HF_HOME": str(tmp_path)}

        def find(name="some/whisper", **variables):
            command = [sys.executable, "-c", FIND, name]
            return subprocess.run(
                command, env=environment | variables, stdout=subprocess.PIPE, text=True, check=True
            ).stdout.strip()

        yield SimpleNamespace(server=server, find=find)
        server.shutdown()


def test_the_size_is_said_before_the_download_and_a_second_use_needs_no_network(hub):
    folder = hub.find()
    notice, *fetched = hub.server.events
    assert notice.startswith("Downloading some/whisper (2 MB) from Hugging Face into ")
    assert sorted(fetched) == sorted([*SETTINGS, "model.safetensors"]) == sorted(os.listdir(folder))  # noqa: PTH208
    requests = hub.server.requests
    assert (hub.find(), hub.server.requests) == (folder, requests)


def test_a_download_that_was_interrupted_is_completed(hub, tmp_path):
    hub.find()
    (weights,) = tmp_path.rglob("model.safetensors")
    for path in {weights.resolve(), weights}:
        path.unlink()
    hub.server.events.clear()
    hub.find()
    assert (hub.server.events[1:], weights.stat().st_size) == (["model.safetensors"], 2_000_000)


def test_a_model_with_only_pickled_weights_is_not_fetched(hub):
    del hub.server.files["model.safetensors"]
    assert "with safetensors weights (it lacks model.safetensors)" in hub.find()
    assert not hub.server.events


def test_a_failed_download_names_the_model_and_a_remedy(hub):
    message = hub.find("no/such")
    assert message.startswith("no/such: cannot be downloaded (Hugging Face has no such model")
    assert message.endswith("give --transcribe-model a folder.")
    assert "\n" not in message


def test_offline_mode_is_named_as_the_cause(hub):
    assert "offline mode is on" in hub.find(HF_HUB_OFFLINE="1")
    assert not hub.server.requests


def test_a_model_as_older_or_newer_transformers_save_it_lacks_nothing():
    newer = {"config.json", "processor_config.json", "tokenizer.json", "model.safetensors"}
    assert not WHISPER.lacking(newer)
    assert WHISPER.lacking(newer - {"tokenizer.json"}) == "tokenizer.json or vocab.json"


def test_a_folder_is_used_as_it_is_and_a_missing_one_is_not_taken_for_a_hub_name(tmp_path):
    assert model_folder(str(tmp_path), WHISPER) == tmp_path
    with pytest.raises(UsageError, match="there is no folder"):
        model_folder(str(tmp_path / "missing"), WHISPER)


def test_a_missing_library_names_the_extra(monkeypatch):
    monkeypatch.setattr(transcribe, "find_spec", lambda name: name != "transformers")
    with pytest.raises(UsageError, match=r"needs transformers.*\[transcribe\]"):
        transcribe.require_libraries()

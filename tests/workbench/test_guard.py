"""What a server that the tests start refuses."""

import http.client
import socket
import sys
from urllib.parse import urlsplit

import psutil
import pytest
from served import server
from support import command

SOCKET = "_nicegui_ws/socket.io/?EIO=4&transport=websocket"
UPGRADE = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "AAAAAAAAAAAAAAAAAAAAAA==",
}


@pytest.fixture(scope="module")
def place(tmp_path_factory):
    folder = tmp_path_factory.mktemp("served")
    (folder / "own.txt").write_text("a file's content")
    with server(folder) as address:
        yield urlsplit(address)


def asked(place, path, headers=(), method="GET"):
    connection = http.client.HTTPConnection("127.0.0.1", place.port, timeout=60)
    connection.request(method, path, headers=dict(headers))
    return connection.getresponse()


@pytest.mark.parametrize(
    ("path", "headers", "status"), [("", {}, 200), ("report.html", {}, 404), (SOCKET, UPGRADE, 101)]
)
def test_each_request_needs_the_token_and_the_pages_own_host_and_origin(
    place, path, headers, status
):
    own = {"Origin": f"http://{place.netloc}"}
    assert asked(place, place.path + path, headers | own).status == status
    for start, other in [
        ("/", {}),
        (place.path[:-2] + "/", {}),
        (place.path, {"Host": f"other.invalid:{place.port}"}),
        (place.path, {"Origin": "http://other.invalid"}),
        (place.path, {"Origin": f"http://127.0.0.1:{place.port + 1}"}),
        (place.path, {"Origin": "null"}),
    ]:
        assert asked(place, start + path, headers | other).status == 403


@pytest.mark.parametrize("path", ["own.txt", "../own.txt", "%2e%2e/own.txt", "report.../own.txt"])
def test_no_file_is_served(place, path):
    assert b"a file's content" not in asked(place, place.path + path).read()


def test_a_large_upload_is_refused_before_it_is_read(place):
    assert asked(place, place.path, {"Content-Length": str(10**9)}, "POST").status == 413


def test_it_listens_on_loopback_alone(place):
    own = [c for child in psutil.Process().children() for c in child.net_connections()]
    assert [c.laddr.ip for c in own if c.status == "LISTEN" and c.laddr.port == place.port] == [
        "127.0.0.1"
    ]


def test_a_port_in_use_is_refused_with_advice(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with socket.create_server(("127.0.0.1", 0)) as taken:
        ran = command("serve", "--port", taken.getsockname()[1], "--no-browser")
    assert ran.code == 2 and "Choose another" in ran.err


def test_without_the_extra_it_says_how_to_get_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "nicegui", None)
    ran = command("serve")
    assert ran.code == 2 and 'pip install ".[serve]"' in " ".join(ran.err.split())

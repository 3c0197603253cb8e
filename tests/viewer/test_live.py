import http.client
import json
import socket
import threading
import time
from urllib.parse import urlsplit

import numpy as np
import pytest

from feelway.viewer import gate as gate_module
from feelway.viewer import live as live_module
from feelway.viewer.gate import Gate
from feelway.viewer.live import Live


@pytest.fixture
def live(patrol, monkeypatch):
    monkeypatch.setattr(live_module, "FAREWELL", 0.05)
    served = Live(patrol().header)
    yield served
    served.close()


def ask(live, method, path, body=None, **headers):
    address = urlsplit(live.url)
    headers = {"X-Feelway-Token": headers.pop("token", address.fragment.removeprefix("token=")), **headers}
    connection = http.client.HTTPConnection(address.hostname, address.port, timeout=10)
    connection.request(method, path, body, headers)
    reply = connection.getresponse()
    return reply.status, reply.read()


def test_it_serves_on_loopback_and_the_page_does_not_hold_the_token(live):
    assert urlsplit(live.url).hostname == "127.0.0.1"
    status, page = ask(live, "GET", "/")
    assert status == 200
    assert live.url.partition("token=")[2].encode() not in page


@pytest.mark.parametrize("headers", [{"Host": "other.example"}, {"Origin": "http://other.example"}])
def test_another_site_can_neither_watch_nor_control(live, headers):
    assert ask(live, "GET", "/news/0", **headers)[0] == 403
    assert ask(live, "POST", "/pause", **headers)[0] == 403


def test_control_needs_the_token_and_a_sound_request(live):
    assert [ask(live, "POST", "/pause", token=token)[0] for token in ("", "wrong", "é")] == [403] * 3
    assert [ask(live, "POST", "/breakpoints", body)[0] for body in ("", "{", '["a"]')] == [400] * 3
    assert ask(live, "POST", "/breakpoints", "[5]")[0] == 200
    assert json.loads(ask(live, "GET", "/news/0")[1])["breakpoints"] == [5]


def test_real_hardware_cannot_be_paused(patrol):
    live = Live(patrol().header, paused=True)
    live.controllable = False
    live.gate(0.0)
    assert ask(live, "POST", "/pause")[0] == 403
    live.close()


def test_a_browser_that_never_reads_does_not_hold_the_run_and_a_late_one_gets_it_all(live, patrol):
    address = urlsplit(live.url)
    noise = np.random.default_rng(0).normal(size=(20_000, 6))
    live.track("torque/right", list("abcdef"), np.arange(20_000) / 2000, noise)
    live.flush()
    with socket.create_connection((address.hostname, address.port)) as stalled:
        stalled.sendall(f"GET /news/0 HTTP/1.0\r\nHost: {address.netloc}\r\n\r\n".encode())
        patrol().tell(live)
        live.flush()
        news = json.loads(ask(live, "GET", "/news/0")[1])
    assert sum(len(batch["transitions"]) for batch in news["batches"]) == 16
    assert json.loads(ask(live, "GET", f"/news/{news['next']}")[1])["batches"] == []


def test_a_pause_ends_when_the_page_has_gone(monkeypatch):
    monkeypatch.setattr(gate_module, "PATIENCE", 0.1)
    gate = Gate(lambda: False, paused=False)
    gate.attend()
    gate.pause()
    gate.wait()
    assert not gate.paused
    assert gate.held > 0


def test_an_interrupt_ends_a_pause():
    interrupted = threading.Event()
    gate = Gate(interrupted.is_set, paused=True)
    run = threading.Thread(target=gate.wait)
    run.start()
    while not gate.waiting:
        time.sleep(0.01)
    interrupted.set()
    run.join(10)
    assert not run.is_alive()


def test_the_start_waits_for_a_browser_that_is_being_opened(live):
    start = threading.Thread(target=live.await_page)
    start.start()
    start.join(0.1)
    assert start.is_alive()
    ask(live, "GET", "/news/0")
    start.join(5)
    assert not start.is_alive()

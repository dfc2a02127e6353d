"""The kernel as clients use and misuse it."""

import json
import subprocess
import time
from xml.etree import ElementTree

import pytest
import zmq
from jupyter_client.manager import KernelManager
from jupyter_client.session import Session


def test_a_report_comes_in_each_form_and_text_stays_text(kernel):
    request = kernel.send('S -> <script>alert(1)</script> "\\u{1b}[2J"\n:rules\n:states')
    for output, has_image in zip(kernel.outputs(request), [False, True, True], strict=True):
        image = output["data"].pop("image/svg+xml", "<none/>")
        assert ("<script>alert(1)</script>" in "".join(ElementTree.fromstring(image).itertext())) == has_image
        assert set(output["data"]) == {"text/plain", "text/html", "application/vnd.gramlab+json"}
        html = output["data"]["text/html"]
        assert "&lt;script&gt;" in html and html.count('role="img"') == 1
        assert "<script" not in html and "\x1b" not in html + output["data"]["text/plain"]


def test_a_large_report_stays_small_in_a_notebook_and_whole_in_a_repl(gramlab, kernel):
    rules = "".join(f"S{at} -> word{at} | S{at + 1} S{at}\n" for at in range(400))
    kernel.run(":set pictures off\n:set table lazy\n" + rules)
    for command in [":sets", ":sets --all"]:
        [output] = kernel.outputs(kernel.send(command))
        assert len(json.dumps(output)) < 150_000 and "word1" in output["data"]["text/plain"]
    command = [gramlab, "attach", kernel.manager.connection_file, "--json", "-e", ":sets"]
    assert len(json.loads(subprocess.check_output(command, timeout=60))["first"]["S0"]) == 401


def test_user_expressions_are_answered_and_change_nothing(kernel):
    expressions = {"count": ":parse a", "edit": "S -> b", "wrong": ":prase"}
    values = kernel.reply(kernel.send("S -> a", user_expressions=expressions))["user_expressions"]
    assert "1 tree" in values["count"]["data"]["text/plain"] and values["edit"]["status"] == "ok"
    assert (values["wrong"]["status"], values["wrong"]["ename"]) == ("error", "Error")
    assert kernel.trees("b") == "0"


def test_quit_asks_the_client_to_exit(kernel):
    assert kernel.reply(kernel.send(":quit"))["payload"] == [{"source": "ask_exit", "keepkernel": False}]


def test_a_deleted_cell_takes_its_rules_along(kernel):
    kernel.run("S -> a", cell="one")
    kernel.run("S -> b", cell="two")
    edit, parse = kernel.run(":parse a", metadata={"cellId": "three", "deletedCells": ["one", "three"]})
    assert (edit["rules"]["removed"], parse["trees"], kernel.trees("b")) == (1, "0", "1")


@pytest.mark.parametrize("scheme", ["hmac-sha512", "hmac-sha1"])
def test_other_signature_schemes(gramlab, scheme):
    manager = KernelManager(kernel_name="gramlab", session=Session(key=b"key", signature_scheme=scheme))
    manager.start_kernel()
    client = manager.client()
    client.start_channels()
    try:
        client.wait_for_ready(timeout=60)
        assert client.execute("S -> a", reply=True, timeout=60)["content"]["status"] == "ok"
        subprocess.run(
            [gramlab, "attach", manager.connection_file, "-e", ":assert 1 a"], check=True, timeout=60
        )
    finally:
        client.stop_channels()
        manager.shutdown_kernel()


def test_an_error_aborts_the_waiting_cells_unless_told_not_to(kernel):
    slow = ":parse " + "b " * 60
    kernel.run("S -> S S | b")
    for stop_on_error, status in [(True, "aborted"), (False, "ok")]:
        requests = [kernel.send(f"{slow}\n:prase", stop_on_error=stop_on_error), kernel.send("S -> c")]
        failed, waiting = map(kernel.reply, requests)
        assert (failed["status"], waiting["status"]) == ("error", status)
        assert ":parse" in failed["evalue"]
        assert kernel.trees("c") == str(int(status == "ok"))
    assert kernel.reply(kernel.send(":assert 2 b"))["ename"] == "AssertionFailed"


def test_a_silent_cell_leaves_no_output_and_no_history(kernel):
    for code in ["S -> a", "S -> b", "S -> b"]:
        kernel.run(code)
    assert kernel.run("S -> c", silent=True) == []

    def history(**request):
        return [entry[1:] for entry in kernel.reply(kernel.client.history(**request))["history"]]

    assert history(hist_access_type="tail", n=2) == [[2, "S -> b"], [3, "S -> b"]]
    assert history(hist_access_type="range", session=0, start=1, stop=2) == [[1, "S -> a"]]
    assert history(hist_access_type="search", pattern="*b", unique=True) == [[3, "S -> b"]]
    assert kernel.trees("c") == "1"


def test_cursors_count_code_points(kernel):
    kernel.run("Über -> 😀 x")
    reply = kernel.reply(kernel.client.complete("S -> 😀 Üb rest", 9))
    assert (reply["matches"], reply["cursor_start"], reply["cursor_end"]) == (["Über"], 7, 9)
    assert "Über -> 😀 x" in kernel.reply(kernel.client.inspect("😀😀😀 Über", 5))["data"]["text/plain"]


def test_an_interrupt_keeps_the_session(kernel):
    kernel.run("S -> S S S | S S | b")
    request = kernel.send(":set\n:parse " + "b " * 5000)
    outputs = kernel.outputs(request)
    next(outputs)
    kernel.manager.interrupt_kernel()
    assert [output["ename"] for output in outputs] == ["Interrupted"]
    assert kernel.reply(request)["status"] == "error"
    assert kernel.trees("b b b") == "3"


def connect(kernel, kind, port):
    socket = zmq.Context.instance().socket(kind)
    socket.linger, socket.rcvhwm, socket.rcvbuf = 0, 1, 1024
    socket.connect(f"tcp://{kernel.manager.ip}:{port}")
    return socket


def test_bad_messages_are_dropped(kernel):
    kernel.run("S -> a")
    session = Session(key=kernel.client.session.key)
    with connect(kernel, zmq.DEALER, kernel.manager.shell_port) as socket:
        Session(key=b"wrong").send(socket, "execute_request", {"code": "S -> forged"})
        socket.send_multipart([b"nonsense"])
        socket.send_multipart([b"<IDS|MSG>"])
        for parts in ([b"{", b"{}", b"{}", b"{}"], [b"[]", b"1", b"null", b'"x"']):
            socket.send_multipart([b"<IDS|MSG>", session.sign(parts), *parts])
        session.send(socket, "no_such_request", {})
        session.send(socket, "complete_request", {"code": 7, "cursor_pos": -1})
        assert socket.poll(60_000)
        assert session.recv(socket)[1]["msg_type"] == "complete_reply"
    assert kernel.trees("forged") == "0"


def test_a_client_that_stops_reading_stops_no_other(kernel):
    with connect(kernel, zmq.SUB, kernel.manager.iopub_port) as deaf:
        deaf.subscribe(b"")
        while not deaf.poll(50):
            kernel.run(":set")
        for _ in range(300):
            assert kernel.run("#" + "x" * 50_000 + "\n:help")[0]["kind"] == "help"


def test_shutdown(kernel):
    assert kernel.client.shutdown(reply=True, timeout=60)["content"] == {"status": "ok", "restart": False}
    while kernel.manager.is_alive():
        time.sleep(0.05)


def test_install_under_a_prefix(gramlab, tmp_path):
    subprocess.run([gramlab, "kernel", "install", "--prefix", tmp_path / "a"], check=True)
    subprocess.run(
        [gramlab, "kernel", "install", "--sys-prefix"], env={"VIRTUAL_ENV": tmp_path / "b"}, check=True
    )
    for prefix in "ab":
        spec = json.loads((tmp_path / prefix / "share/jupyter/kernels/gramlab/kernel.json").read_text())
        assert (spec["argv"][0], spec["interrupt_mode"]) == (gramlab, "message")

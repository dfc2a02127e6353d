"""A notebook and a REPL on one session."""

import json
import subprocess

import pexpect


def attach(gramlab):
    repl = pexpect.spawn(gramlab, ["attach"], encoding="utf-8", timeout=60, dimensions=(50, 100))
    repl.expect_exact("Main> ")
    return repl


def test_edits_go_both_ways_and_leaving_keeps_the_kernel(gramlab, kernel, monkeypatch):
    monkeypatch.setenv("NO_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    repl = attach(gramlab)
    repl.send("Sum -> Sum Sum Sum | Sum Sum | b\r")
    repl.expect("conflicts.*Main> ")
    assert kernel.trees("b b") == "1"

    kernel.run("Sum -> from notebook")
    repl.expect("from another client.*[+] Sum -> from notebook")
    repl.send(":par\t--as Su\tfrom notebook\r")
    repl.expect("1 tree.*Main> ")

    repl.send("\x1b[200~:set\n:parse " + "b " * 1500 + "\x1b[201~\r")
    repl.expect_exact("hybrid")
    repl.sendintr()
    repl.expect("interrupted.*Main> ")
    repl.sendeof()
    repl.expect(pexpect.EOF)
    assert repl.wait() == 0
    assert kernel.trees("from notebook") == "1"


def test_ctrl_c_withdraws_an_entry_that_waits_for_a_cell(gramlab, kernel, monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    repl = attach(gramlab)
    request = kernel.send("S -> S S S | S S | b\n:parse " + "b " * 5000)
    outputs = kernel.outputs(request)
    next(outputs)
    repl.send("S -> late\r")
    repl.expect_exact("waiting for another")
    repl.sendintr()
    repl.expect("withdrawn.*Main> ")
    kernel.manager.interrupt_kernel()
    assert [output["ename"] for output in outputs] == ["Interrupted"]
    assert kernel.trees("late") == "0"


def test_the_repl_says_when_the_kernel_dies(gramlab, kernel, monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    repl = attach(gramlab)
    kernel.manager.signal_kernel(9)
    repl.expect_exact("the kernel has stopped")
    repl.send(":rules\r")
    repl.expect(pexpect.EOF)
    assert repl.wait() == 1


def test_a_script_attaches_by_file_with_its_own_paths(gramlab, kernel, tmp_path):
    (tmp_path / "here.gram").write_text("S -> here")
    entries = ["-e", ":load here.gram", "-e", ":assert 2 here", "-e", ":wrong", "-e", "S -> never"]
    command = [gramlab, "attach", kernel.manager.connection_file, "--json", *entries]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, timeout=60)
    assert [json.loads(line)["kind"] for line in done.stdout.splitlines()] == ["edit", "assert", "error"]
    assert (done.returncode, kernel.trees("here"), kernel.trees("never")) == (1, "1", "0")


def test_with_no_kernel_attach_says_so(gramlab):
    done = subprocess.run([gramlab, "attach"], capture_output=True, text=True, timeout=60)
    assert done.returncode == 1 and "no gramlab kernel is running" in done.stderr

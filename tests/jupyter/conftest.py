"""Gives the tests a Jupyter of their own, with the gramlab kernel installed in it."""

import os
import subprocess
from pathlib import Path

import pytest
from jupyter_client.manager import start_new_kernel


@pytest.fixture(scope="session", autouse=True)
def gramlab(tmp_path_factory):
    binary = str(Path(os.environ.get("GRAMLAB", "target/debug/gramlab")).resolve())
    home = tmp_path_factory.mktemp("jupyter")
    for name in ["JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "JUPYTER_CONFIG_DIR", "XDG_STATE_HOME"]:
        os.environ[name] = str(home / name.lower())
    subprocess.run([binary, "kernel", "install"], check=True)
    return binary


class Kernel:
    def __init__(self):
        self.manager, self.client = start_new_kernel(kernel_name="gramlab")

    def send(self, code, cell=None, metadata=None, **content):
        metadata = metadata or ({"cellId": cell} if cell else {})
        message = self.client.session.msg("execute_request", {"code": code, **content}, metadata=metadata)
        self.client.shell_channel.send(message)
        return message["header"]["msg_id"]

    def outputs(self, request):
        while True:
            message = self.client.get_iopub_msg(timeout=60)
            if message["parent_header"].get("msg_id") == request:
                if message["content"].get("execution_state") == "idle":
                    return
                if message["msg_type"] in ("display_data", "error"):
                    yield message["content"]

    def reply(self, request):
        while (message := self.client.get_shell_msg(timeout=60))["parent_header"]["msg_id"] != request:
            pass
        return message["content"]

    def run(self, code, cell=None, **options):
        """The reports of a cell that must succeed."""
        request = self.send(code, cell, **options)
        outputs = list(self.outputs(request))
        assert self.reply(request)["status"] == "ok", outputs
        return [output["data"]["application/vnd.gramlab+json"] for output in outputs]

    def trees(self, text):
        return self.run(f":parse {text}")[0]["trees"]


@pytest.fixture
def kernel():
    kernel = Kernel()
    yield kernel
    kernel.client.stop_channels()
    kernel.manager.shutdown_kernel(now=not kernel.manager.is_alive())

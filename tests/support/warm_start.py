"""Start kernels and commands as forks of a process that has imported other people's libraries.

Those imports take longer than most tests do. `repro` is not among them, so each process imports the copy on
its own path. Only Linux forks safely; tests/install starts everything cold.
"""

import multiprocessing
import os
import runpy
import signal
import subprocess
import sys
import threading

IS_AVAILABLE = sys.platform == "linux"


def _run(started, command, cwd, environment, stdout, stderr):
    os.setsid()  # a kernel is stopped by its process group
    started.send(None)
    parent = multiprocessing.parent_process()
    threading.Thread(target=lambda: (parent.join(), os._exit(1)), daemon=True).start()
    for number, path in ((1, stdout), (2, stderr)):
        os.dup2(os.open(path, os.O_WRONLY | os.O_CREAT | os.O_TRUNC), number)
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(encoding=environment.get("PYTHONIOENCODING"))
    signal.signal(signal.SIGINT, signal.default_int_handler)
    os.chdir(cwd)
    os.environ.clear()
    os.environ.update(environment)
    sys.path[:0] = filter(None, environment.get("PYTHONPATH", "").split(os.pathsep))
    assert "repro" not in sys.modules
    if "-m" in command[:3]:
        module, *sys.argv[1:] = command[command.index("-m") + 1 :]
        runpy.run_module(module, run_name="__main__", alter_sys=True)
    else:
        sys.argv[:] = command
        runpy.run_path(command[0], run_name="__main__")


class Process:
    """As much of `subprocess.Popen` as the tests and Jupyter use, for a Python script or `python -m`."""

    stdin = stdout = stderr = None

    def __init__(self, command, *, cwd, env, stdout_file=os.devnull, stderr_file=os.devnull, **_):
        context = multiprocessing.get_context("forkserver")
        context.set_forkserver_preload(["warm_imports"])
        # The server is started once, and finds its preload by this variable alone.
        path = os.environ.get("PYTHONPATH", "")
        os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, [path, os.path.dirname(__file__)]))  # noqa: PTH120
        waiting, started = context.Pipe(duplex=False)
        self.args = list(map(str, command))
        self._process = context.Process(
            target=_run, args=(started, self.args, cwd, dict(env), stdout_file, stderr_file)
        )
        try:
            self._process.start()
        finally:
            os.environ["PYTHONPATH"] = path
        started.close()
        if not waiting.poll(120):
            self.kill()
            raise TimeoutError(f"{self.args} did not start")
        waiting.recv()
        self.pid = self._process.pid

    def poll(self):
        return self._process.exitcode

    def wait(self, timeout=120):
        self._process.join(timeout)
        if self.poll() is None:
            raise subprocess.TimeoutExpired(self.args, timeout)
        return self.poll()

    def send_signal(self, number):
        if self.poll() is None:
            os.kill(self._process.pid, number)

    def terminate(self):
        self.send_signal(signal.SIGTERM)

    def kill(self):
        self.send_signal(signal.SIGKILL)

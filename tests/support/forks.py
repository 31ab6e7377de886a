"""The `tms` command, or a worker, in a fork of a Python that has done its imports. It is quicker.

A fork has its own pipes, environment, folder and arguments, and calls the real `main`. It cannot
show that a command imports all it needs, so the manual's examples and the wheel do not use it.
A test of how workers start and end asks for the fixture `fresh_workers`.
"""

import atexit
import ctypes
import gc
import multiprocessing
import os
import pkgutil
import resource
import signal
import socket
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from importlib import import_module
from multiprocessing.connection import Connection
from pathlib import Path
from tempfile import TemporaryDirectory

_PACKAGES = ("commands", "logs", "sessions", "store", "tms")
# One runs the command, and the other needs an extra and starts threads.
_NOT_IMPORTED = ("tms.__main__", "store.finding.meaning.")
# These are slow, and TMS imports them only in the functions that need them.
_LIBRARIES = (
    "iso639",
    "numpy.ma",
    "pymarc",
    "regex",
    "rich.progress",
    "rich.table",
    "sqlite_utils",
)

_PR_SET_CHILD_SUBREAPER = 36
_LIMITS = [getattr(resource, name) for name in dir(resource) if name.startswith("RLIMIT_")]

_idle = []
_adopting = threading.Lock()


def run_forked(command, env, cwd, typed, timeout):
    """Like `subprocess.run` with text in and out. The first call starts a forker, for all."""
    with _a_forker() as forker:
        done = forker.run(command, env, cwd, typed, timeout)
    if done.returncode is None:
        raise subprocess.TimeoutExpired(command, timeout, done.stdout, done.stderr)
    return done


def spawn_forked(pipe):
    """Start the process of a `store.parallel.child.Child`, and return its id.

    This process adopts it, and so can wait for it as for a child of its own.
    """
    with _adopting, _a_forker() as forker:
        prctl = ctypes.CDLL(None).prctl
        prctl(_PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)
        try:
            return forker.spawn(pipe)
        finally:
            prctl(_PR_SET_CHILD_SUBREAPER, 0, 0, 0, 0)


@contextmanager
def _a_forker():
    try:
        forker = _idle.pop()
    except IndexError:
        forker = _Forker()
    yield forker
    _idle.append(forker)


class _Forker:
    """A process that runs one command at a time, and ends with this one."""

    def __init__(self):
        self._socket, theirs = socket.socketpair()
        self._orders = Connection(os.dup(self._socket.fileno()))
        with theirs:
            self._process = subprocess.Popen(
                [sys.executable, "-P", __file__],
                env={"OPENBLAS_NUM_THREADS": "1", **os.environ},  # as `main` does before NumPy
                stdin=theirs,
                stdout=subprocess.PIPE,  # as each fork's will be
                process_group=0,
            )
        atexit.register(self._close)

    def run(self, command, env, cwd, typed, timeout):
        (their_input, stdin), (stdout, their_output), (stderr, their_errors) = (
            os.pipe() for _ in range(3)
        )
        theirs = [their_input, their_output, their_errors]
        self._order(_run_command, theirs, command, env, Path(cwd or ".").absolute(), timeout)
        for descriptor in theirs:
            os.close(descriptor)
        with ThreadPoolExecutor(3) as threads:
            writing = threads.submit(_write, stdin, typed)
            texts = threads.map(_read, [stdout, stderr])
            try:
                status = self._orders.recv()
            except BaseException:  # such as Ctrl-C
                os.killpg(self._process.pid, signal.SIGKILL)
                raise
            writing.result()
            return subprocess.CompletedProcess(command, status, *texts)

    def spawn(self, pipe):
        limits = {kind: resource.getrlimit(kind) for kind in _LIMITS}
        descriptors = [pipe.fileno(), 1, 2]
        self._order(_leave_orphan, descriptors, dict(os.environ), Path.cwd(), sys.path, limits)
        return self._orders.recv()

    def _order(self, function, descriptors, *arguments):
        self._orders.send((function.__name__, arguments))
        socket.send_fds(self._socket, [b"."], descriptors)

    def _close(self):
        self._orders.close()
        self._socket.close()
        self._process.communicate()


def _write(descriptor, text):
    with suppress(BrokenPipeError), os.fdopen(descriptor, "w", encoding="utf-8") as pipe:
        pipe.write(text)


def _read(descriptor):
    with os.fdopen(descriptor, encoding="utf-8") as pipe:
        return pipe.read()


def _serve():
    for package in _PACKAGES:
        for module in pkgutil.walk_packages(import_module(package).__path__, f"{package}."):
            if not module.name.startswith(_NOT_IMPORTED):
                import_module(module.name)
    for library in _LIBRARIES:
        import_module(library)
    _warm_up()
    gc.freeze()  # or each fork's collector would copy every page
    orders, descriptors = Connection(0), socket.socket(fileno=0)
    with suppress(EOFError):
        while True:
            name, arguments = orders.recv()
            pipes = socket.recv_fds(descriptors, 1, 3)[1]
            orders.send(globals()[name](pipes, *arguments))
    descriptors.detach()


def _warm_up():
    """Fill the caches of patterns, tables and entry points, as each fork would have to."""
    from tests.support.entry_points import remember_entry_points
    from tms import Home

    remember_entry_points()
    with TemporaryDirectory() as folder:
        home = Home(Path(folder))
        home.furnish()
        home.library.close()


def _run_command(pipes, command, env, cwd, timeout):
    """Return the command's status, or None if it took too long."""
    fork = multiprocessing.get_context("fork").Process(target=_run, args=(pipes, command, env, cwd))
    fork.start()
    for pipe in pipes:
        os.close(pipe)
    fork.join(timeout)
    status = fork.exitcode
    fork.kill()
    fork.join()
    return status


def _leave_orphan(pipes, *arguments):
    """Return the id of a new worker, whose own parent has ended."""
    reader, writer = multiprocessing.Pipe(duplex=False)
    with reader, writer:
        if not (parent := os.fork()):
            try:
                if worker := os.fork():
                    os.setpgid(worker, worker)
                    writer.send(worker)
                else:
                    _work(pipes, *arguments)
            finally:
                os._exit(1)
        for pipe in pipes:
            os.close(pipe)
        os.waitpid(parent, 0)
        return reader.recv()


def _work(pipes, env, cwd, path, limits):
    from store.parallel.child import main

    _settle(pipes, env, cwd)
    sys.path[:] = path
    for kind, limit in limits.items():
        resource.setrlimit(kind, limit)
    main()


def _settle(pipes, env, cwd):
    for number, pipe in enumerate(pipes):
        os.dup2(pipe, number)
        os.close(pipe)
    os.environ.clear()
    os.environ.update(env)
    os.chdir(cwd)


def _run(pipes, command, env, cwd):
    from tms.cli.main import main

    _settle(pipes, env, cwd)
    # `multiprocessing` has closed standard input.
    sys.stdin = os.fdopen(0, encoding=sys.stdout.encoding, errors=sys.stdout.errors, newline="\n")
    sys.argv = command
    try:
        main()
    finally:
        atexit._run_exitfuncs()  # the fork ends without them, to save freeing every module


if __name__ == "__main__":
    _serve()

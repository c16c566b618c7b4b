"""The cache of numba's compiled code, and compiling a package's kernels once for all processes.

numba notices an edit to the file of a function that it has cached, but not to the files of the functions
that it calls. Each package therefore has a cache folder that is named after a hash of all its sources. A
kernel may call compiled functions of its own package only. This module imports neither numba nor numpy.
"""

import atexit
import contextlib
import functools
import hashlib
import importlib
import importlib.metadata
import os
import pkgutil
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import platformdirs

from graphopt.runtime import cancellation, progress
from graphopt.runtime.locking import holding

_COMPILER_SETTINGS = Path(__file__).with_name("jit.py")
_POLL_SECONDS = 0.05
_BACKGROUND_SCRIPT = """
import sys
package, warm_up, noun, *sys.path[:] = sys.argv[1:]
from graphopt.runtime.kernel_cache import KernelSet
KernelSet(package, warm_up=warm_up, noun=noun).load()
"""


def user_cache_folder() -> Path:
    """Return the folder that ``GRAPHOPT_CACHE`` names, or else graphopt's folder in the user's cache."""
    cache = os.environ.get("GRAPHOPT_CACHE") or platformdirs.user_cache_dir("graphopt", appauthor=False)
    return Path(cache).expanduser().resolve()


def source_hash(sources: Path) -> str:
    """Return a hash of the Python files under a folder, of the folder's path, and of what compiles them."""
    digest = hashlib.sha256(f"{sources} {sys.version} {importlib.metadata.version('numba')}".encode())
    for source in (_COMPILER_SETTINGS, *sorted(sources.rglob("*.py"))):
        digest.update(source.read_bytes())
    return digest.hexdigest()[:16]


@functools.cache
def cache_folder(package: str) -> Path:
    """Return the folder for the compiled code of a package, such as ``"graphopt.solver"``.

    If the user's cache cannot be written, this is a temporary folder that is removed when the process ends.
    """
    folder = _permanent_folder(package)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        folder = Path(tempfile.mkdtemp(prefix="graphopt-kernels-"))
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder


def _permanent_folder(package: str) -> Path:
    sources = Path(importlib.import_module(package).__path__[0])
    return user_cache_folder() / "kernels" / source_hash(sources)


class KernelSet:
    """The kernels of one package. Of several processes that need them, one compiles and the others wait.

    Parameters
    ----------
    package
        The package that defines the kernels, such as ``"graphopt.solver"``.
    warm_up
        A function that calls every kernel once, as ``"module:function"``. It is imported only when needed.
    noun
        What progress messages call the kernels, as in "Compiling the optimiser".
    """

    def __init__(self, package: str, *, warm_up: str, noun: str) -> None:
        self._package, self._warm_up, self._noun = package, warm_up, noun
        self._loaded = False
        self._compiler: subprocess.Popen[bytes] | None = None

    @property
    def folder(self) -> Path:
        """The folder that holds the compiled code."""
        return cache_folder(self._package)

    def is_compiled(self) -> bool:
        """Return whether every kernel is in the cache."""
        return (self.folder / "complete").exists()

    def compile_in_background(self) -> None:
        """Start a process that compiles the kernels, unless they are in the cache, and return at once.

        The process may outlive this one, so that the next command finds its work. If it fails, :meth:`load`
        compiles what is missing.
        """
        if self._compiler or self.is_compiled() or self.folder != _permanent_folder(self._package):
            return
        arguments = [self._package, self._warm_up, self._noun, *sys.path]
        with contextlib.suppress(OSError):
            self._compiler = subprocess.Popen(
                [sys.executable, "-c", _BACKGROUND_SCRIPT, *arguments],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                start_new_session=True,
            )
            atexit.register(self._compiler.poll)

    def load(self) -> None:
        """Make every kernel ready to call, compiling those that are not in the cache.

        numba's compiler does not look at cancellation tokens. So while a token is in force, the kernels are
        compiled in the background, and cancelling ends the wait for them with :class:`CancelledError`.
        """
        if self._loaded:
            return
        compiled = self.is_compiled()
        with progress.step(f"Loading the {self._noun}" if compiled else f"Compiling the {self._noun} (once)"):
            if not compiled and cancellation.current():
                self._wait_for_background_compilation()
            lock = holding(self.folder / "lock", f"Waiting for another command to compile the {self._noun}")
            with contextlib.nullcontext() if self.is_compiled() else lock:
                pkgutil.resolve_name(self._warm_up)()
                with contextlib.suppress(OSError):
                    (self.folder / "complete").touch()
        self._loaded = True

    def _wait_for_background_compilation(self) -> None:
        self.compile_in_background()
        while self._compiler and self._compiler.poll() is None and not self.is_compiled():
            cancellation.check()
            time.sleep(_POLL_SECONDS)

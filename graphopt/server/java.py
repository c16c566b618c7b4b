"""Finding a Java that can run Neo4j."""

import os
import re
import shutil
import subprocess
import sys

from graphopt.errors import DatabaseError

_OLDEST = 17
_INSTALL = {
    "darwin": "brew install --cask temurin@21",
    "win32": "winget install EclipseAdoptium.Temurin.21.JRE",
}.get(sys.platform, "sudo apt install default-jre-headless")


def find_java() -> str:
    """The ``java`` of JAVA_HOME or, failing that, of PATH."""
    home = os.environ.get("JAVA_HOME")
    candidates = [shutil.which("java", path=f"{home}{os.sep}bin") if home else None, shutil.which("java")]
    found = "none was found"
    for java in filter(None, candidates):
        version = _version(java)
        if version is not None and version >= _OLDEST:
            return java
        found = f"{java} is Java {version}" if version else f"{java} does not run"
    raise DatabaseError(
        f"graphopt's database needs Java {_OLDEST} or later, and {found}.\n"
        f"Install it (for example: {_INSTALL}), set JAVA_HOME to it, or set NEO4J_URI to a running Neo4j."
    )


def _version(java: str) -> int | None:
    try:
        run = subprocess.run([java, "-version"], capture_output=True, text=True, errors="replace", timeout=60)
    except (OSError, subprocess.TimeoutExpired):
        return None
    match = re.search(r'version "(?:1\.)?(\d+)', run.stderr + run.stdout)  # Java 8 calls itself 1.8.
    return int(match[1]) if match else None

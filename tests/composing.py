"""Running the scripts of docker-compose.yml without Docker."""

import os
import subprocess
from pathlib import Path

import yaml

SERVICES = yaml.safe_load((Path(__file__).parent.parent / "docker-compose.yml").read_text("utf-8"))[
    "services"
]


def run_script(service, folder, image_entrypoint, port=0, **environment):
    """Run a service's script with its paths in ``folder``, and a stand-in for the image's own script."""
    (folder / "data").mkdir(exist_ok=True)
    stand_in = folder / "entrypoint"
    stand_in.write_text(f"#!/bin/sh\n{image_entrypoint}\n")
    stand_in.chmod(0o700)
    script = SERVICES[service]["entrypoint"][-1]
    for old, new in (
        ("$$", "$"),
        (" /data/", f" {folder}/data/"),
        ("/proc/meminfo", f"{folder}/meminfo"),
        ("/startup/docker-entrypoint.sh", str(stand_in)),
        (":7474", f":{port}"),
    ):
        script = script.replace(old, new)
    environment["PATH"] = os.defpath
    return subprocess.run(["sh", "-c", script], env=environment, capture_output=True, text=True, check=False)

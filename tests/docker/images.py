"""Stand-ins for the three official base images, made from Debian's packages.

Only the host fetches anything, with its own apt and pip. Every image descends from one labelled
root, so that the label finds all that is to be removed, intermediate layers included.
"""

import shlex
import shutil
import sys
import tomllib
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from tests.docker.engine import BUILD_SECONDS, docker, run

ROOT = Path(__file__).parents[2]
RECIPES = Path(__file__).with_name("stand_ins")
BASES = ("python", "postgres", "redis")

# By the folder of the build context into which they go.
PACKAGES = {
    "python/packages": "python3 python3-venv ca-certificates netbase tzdata",
    "python/headers": "libpython3.11-dev",
    "python/offline": "gcc libc6-dev",  # what the project's Dockerfile may ask for
    "postgres/packages": "postgresql-15",
    "redis/packages": "redis-server",
}


class StandIns:
    def __init__(self, name):
        self.name = name
        self.label = f"shopsched.test={name}"

    def tag(self, base):
        return f"{self.name}/{base}-stand-in"

    def exist(self):
        return all(docker("images", "--quiet", self.tag(base)) for base in BASES)

    def make(self, folder):
        shutil.copytree(RECIPES, folder, dirs_exist_ok=True)
        for pool in PACKAGES:
            (folder / pool).mkdir()
        with ThreadPoolExecutor() as pool:
            wheels = pool.submit(_fetch_wheels, folder / "python/offline")
            self._make_debian(folder)
            wheels.result()
            list(pool.map(lambda base: self._build(base, folder / base), BASES))

    def remove_containers(self):
        """Those of a build that failed, say."""
        if left := docker("ps", "--all", "--quiet", "--filter", f"label={self.label}").split():
            docker("rm", "--force", "--volumes", *left)

    def remove(self):
        docker("image", "prune", "--all", "--force", "--filter", f"label={self.label}")

    def _make_debian(self, folder):
        # While the new root's package lists are there, apt knows just what each pool lacks.
        fetch = 'APT_CONFIG="$MMDEBSTRAP_APT_CONFIG" apt-get install --yes --download-only'
        hooks = [
            f"--customize-hook={fetch} -o Dir::Cache::archives={shlex.quote(str(folder / pool))}"
            f" {names}"
            for pool, names in PACKAGES.items()
        ]
        options = ["--variant=apt", "--dpkgopt=force-unsafe-io", *hooks]
        options += [f"--dpkgopt=path-exclude=/usr/share/{name}/*" for name in ("doc", "locale")]
        run("mmdebstrap", *options, "bookworm", folder / "debian.tar", timeout=BUILD_SECONDS)
        offline = folder / "python/offline"
        (offline / "Packages").write_text(run("apt-ftparchive", "packages", ".", cwd=offline))
        changes = [f"LABEL {self.label}", "ENV PATH=/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin"]
        changes = [f"--change={change}" for change in changes]
        docker("import", *changes, folder / "debian.tar", self.tag("debian"))

    def _build(self, base, context):
        options = ["--network=none", "--force-rm", f"--build-arg=DEBIAN={self.tag('debian')}"]
        docker("build", *options, "--tag", self.tag(base), context, timeout=BUILD_SECONDS)


def _fetch_wheels(folder):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())
    wanted = project["build-system"]["requires"] + project["project"]["dependencies"]
    wanted.append("async-timeout")  # for Debian's Python 3.11.2; pip goes by the host's version
    options = ["--only-binary=:all:", "--python-version=3.11", "--dest", folder]
    options += ["--constraint", ROOT / "requirements.txt"]
    run(sys.executable, "-m", "pip", "download", *options, *wanted, timeout=BUILD_SECONDS)

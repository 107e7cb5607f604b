"""Stand-ins for the three official base images, made from Debian's packages.

Only the host fetches anything, with its own apt and pip. Each is put together in a folder and
imported as one layer, at a fraction of the cost of `docker build`. All that is built on them
inherits their label, which so finds everything that is to be removed.
"""

import re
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

PACKAGES = {
    "python": "python3 python3-venv libpython3.11-dev ca-certificates netbase tzdata",
    "postgres": "postgresql-15 locales",
    "redis": "redis-server",
    "offline": "gcc libc6-dev",  # what the project's Dockerfile may ask for
}
_OTHER_HEADERS = re.compile(r"(?<!libpython3\.11)-dev_")  # which come along with Python's


class StandIns:
    def __init__(self, name):
        self.name = name
        self.label = f"shopsched.test={name}"

    def tag(self, base):
        return f"{self.name}/{base}-stand-in"

    def exist(self):
        return all(docker("images", "--quiet", self.tag(base)) for base in BASES)

    def make(self, folder):
        for pool in PACKAGES:
            (folder / pool).mkdir()
        with ThreadPoolExecutor() as pool:
            wheels = pool.submit(_fetch_wheels, folder / "offline")
            _make_debian(folder)
            wheels.result()
            list(pool.map(lambda base: self._import(base, folder), BASES))

    def remove_containers(self):
        """Those of a build that failed, say."""
        if left := docker("ps", "--all", "--quiet", "--filter", f"label={self.label}").split():
            docker("rm", "--force", "--volumes", *left)

    def remove(self):
        docker("image", "prune", "--all", "--force", "--filter", f"label={self.label}")

    def _import(self, base, folder):
        root, recipe = folder / f"{base}-root", RECIPES / base
        run("cp", "--archive", folder / "debian", root)
        # Merely unpacked: the recipe does the little that is needed of their scripts.
        unpack = 'dpkg-deb --fsys-tarfile "$0" | tar --extract --keep-directory-symlink'
        for package in (folder / base).glob("*.deb"):
            if not _OTHER_HEADERS.search(package.name):
                run("bash", "-o", "pipefail", "-c", unpack, package, cwd=root)
        for script in recipe.glob("docker-entrypoint.sh"):
            shutil.copy(script, root / "usr/local/bin")
        if base == "python":
            shutil.move(folder / "offline", root)
        setup = (recipe / "setup.sh").read_text()
        run("chroot", root, "/bin/sh", "-ec", f"PATH=/usr/sbin:/usr/bin\n{setup}")
        run("tar", "--create", "--numeric-owner", "--file", f"{root}.tar", ".", cwd=root)
        instructions = [f"LABEL {self.label}", *(recipe / "instructions").read_text().splitlines()]
        signals = [each for each in instructions if each.startswith("STOPSIGNAL")]
        changes = [f"--change={each}" for each in instructions if each not in signals]
        docker("import", *changes, f"{root}.tar", self.tag(base), timeout=BUILD_SECONDS)
        if signals:  # which older engines do not take in an import
            (context := folder / f"{base}-context").mkdir()
            (context / "Dockerfile").write_text("\n".join([f"FROM {self.tag(base)}", *signals]))
            docker("build", "--tag", self.tag(base), context, timeout=BUILD_SECONDS)


def _make_debian(folder):
    # While the new root's package lists are there, apt knows just what each pool lacks.
    fetch = 'APT_CONFIG="$MMDEBSTRAP_APT_CONFIG" apt-get install --yes --download-only'
    fetch += f" -o Dir::Cache::archives={shlex.quote(str(folder))}"
    hooks = [f"--customize-hook={fetch}/{pool} {names}" for pool, names in PACKAGES.items()]
    options = ["--variant=apt", "--dpkgopt=force-unsafe-io", *hooks]
    run("mmdebstrap", *options, "bookworm", folder / "debian", timeout=BUILD_SECONDS)
    offline = folder / "offline"
    (offline / "Packages").write_text(run("apt-ftparchive", "packages", ".", cwd=offline))


def _fetch_wheels(folder):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())
    wanted = project["build-system"]["requires"] + project["project"]["dependencies"]
    wanted.append("async-timeout")  # for Debian's Python 3.11.2; pip goes by the host's version
    options = ["--only-binary=:all:", "--python-version=3.11", "--dest", folder]
    options += ["--constraint", ROOT / "requirements.txt"]
    run(sys.executable, "-m", "pip", "download", *options, *wanted, timeout=BUILD_SECONDS)

"""The package away from its checkout. The new environments borrow this one's dependencies."""

import os
import shutil
import subprocess
import sys
import sysconfig
import venv
from importlib.util import find_spec
from pathlib import Path

import pytest
from cases import ROOT

from lithofluid import io

PIP = sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"
# pip fetches the build backend only if this environment lacks it.
OPTIONS = ["--no-deps"] + ["--no-build-isolation", "--no-index"] * bool(find_spec("hatchling"))
# Root ignores permissions, unless it gives up the right to.
PLAIN_USER = ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-all"] * (os.geteuid() == 0)


def install(folder, source):
    """A new environment with ``source`` in it, and the folder of the installed package."""
    venv.create(folder, symlinks=True)
    (site,) = folder.glob("lib/*/site-packages")
    # A folder named in a .pth file has its own ignored, and so the checkout stays out of reach.
    (site / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    python = "--python", folder / "bin" / "python"
    subprocess.run([*PIP, *python, "install", "--ignore-installed", *OPTIONS, source], check=True)
    code = "import importlib.util as u; print(u.find_spec('lithofluid').origin)"
    origin = subprocess.check_output([python[1], "-I", "-c", code], text=True)
    assert Path(origin.strip()).parent == site / "lithofluid"
    return site / "lithofluid"


def contents(package):
    files = (p for p in package.rglob("*") if p.is_file() and "__pycache__" not in p.parts)
    return {path.relative_to(package): path.read_bytes() for path in files}


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    folder = tmp_path_factory.mktemp("source")
    shutil.copytree(ROOT / "lib", folder / "lib", ignore=shutil.ignore_patterns("__pycache__"))
    for name in "pyproject.toml", "README.md", "LICENSE", ".gitignore":
        shutil.copy(ROOT / name, folder)
    return folder


def test_a_git_url_installs_every_file_and_the_command(tmp_path, source):
    git = "git", "-C", source, "-c", "user.name=test", "-c", "user.email=test@example.invalid"
    for command in ["init", "-q"], ["add", "."], ["commit", "-qm", "Test", "--no-gpg-sign"]:
        subprocess.run([*git, *command], check=True)
    package = install(tmp_path / "env", f"git+{source.as_uri()}")
    assert contents(package) == contents(source / "lib" / "lithofluid")
    subprocess.run([tmp_path / "env/bin/lithofluid", "example", tmp_path / "d"], check=True)
    assert (tmp_path / "d" / "case.toml").is_file()


def test_the_example_runs_from_a_read_only_wheel_and_home(tmp_path, source):
    if PLAIN_USER and not shutil.which("setpriv"):
        pytest.skip("root needs setpriv to respect permissions")
    subprocess.run([*PIP, "wheel", *OPTIONS, "--wheel-dir", tmp_path, source], check=True)
    package, home = install(tmp_path / "env", *tmp_path.glob("*.whl")), tmp_path / "home"
    assert contents(package) == contents(source / "lib" / "lithofluid")
    home.mkdir()
    folders = [home, package, *(path for path in package.rglob("*") if path.is_dir())]
    environment = {"HOME": str(home), "PATH": f"{tmp_path / 'env/bin'}:{os.environ['PATH']}"}

    def shell(line):
        command = [*PLAIN_USER, "sh", "-c", line]
        return subprocess.run(
            command, cwd=tmp_path, env=environment, capture_output=True, text=True
        )

    try:
        for folder in folders:
            folder.chmod(0o555)
        assert "denied" in shell(f"touch '{package}/probe'").stderr
        done = shell("lithofluid example d && lithofluid invert d/case.toml --out r.nc")
        assert done.returncode == 0 and "warning" not in done.stderr.lower(), done.stderr
    finally:
        for folder in folders:
            folder.chmod(0o755)
    assert not list(package.rglob("*.nbi")) and not list(home.iterdir())
    assert io.load_posterior(tmp_path / "r.nc").no_pay_probability < 0.1

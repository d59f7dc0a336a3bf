"""Start tieline from a checkout, setting up whatever is missing.

python start.py [ARGUMENTS]       the app, as `tieline ARGUMENTS`
python start.py test [ARGUMENTS]  every check; with arguments, just pytest with them
python start.py benchmark NAME    one of the modules in benchmarks/
"""

import hashlib
import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
SCRIPTS = VENV / ("Scripts" if os.name == "nt" else "bin")
PYTHON = SCRIPTS / ("python.exe" if os.name == "nt" else "python")
OLDEST_PYTHON = (3, 11)
COMMANDS_WITHOUT_QT = ("run", "inspect", "compare", "list", "-h", "--help", "--version")
# The tests drive a real window, and turn exported vectors back into pictures.
TEST_PROGRAMS = {
    "Xvfb": "xvfb",
    "xauth": "xauth",
    "xdotool": "xdotool",
    "pdftoppm": "poppler-utils",
    "rsvg-convert": "librsvg2-bin",
}
MOST_TEST_WORKERS = 4


def say(message: str) -> None:
    print(f"tieline: {message}", file=sys.stderr, flush=True)


def succeeds(*command: object, **environment: str) -> bool:
    """Run a set-up step. Its output goes to standard error, which leaves --json clean."""
    words = [str(word) for word in command]
    done = subprocess.run(words, cwd=ROOT, stdout=sys.stderr, env={**os.environ, **environment})
    return done.returncode == 0


def install_python_packages(for_tests: bool) -> None:
    stamp = VENV / ("tieline-test.stamp" if for_tests else "tieline.stamp")
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()
    if PYTHON.exists() and stamp.exists() and stamp.read_text() == wanted:
        return
    say("[1/2] making a private Python environment in .venv")
    if not succeeds(sys.executable, "-m", "venv", VENV):
        sys.exit(
            "tieline: cannot make .venv. On Debian or Ubuntu: sudo apt-get install python3-venv"
        )
    say("[2/2] installing what tieline needs. This takes a few minutes, the first time only")
    project = ".[test]" if for_tests else "."
    if not succeeds(PYTHON, "-m", "pip", "install", "--disable-pip-version-check", "-e", project):
        sys.exit("tieline: the installation failed; see above. Check the network, and start again.")
    for done in {stamp, VENV / "tieline.stamp"}:
        done.write_text(wanted)


def install_system_packages(for_tests: bool) -> None:
    has_display = bool(os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"))
    platform = "xcb" if for_tests or has_display else "offscreen"
    stamp = VENV / f"tieline-{platform}.stamp"
    if sys.platform != "linux" or (stamp.exists() and not for_tests):
        return
    ask = [str(PYTHON), "-P", "-m", "tieline.app.system_libraries", platform]
    missing = subprocess.run(ask, capture_output=True, text=True).stdout.split()
    if for_tests:
        missing += [name for program, name in TEST_PROGRAMS.items() if not shutil.which(program)]
    if not missing:
        stamp.touch()
        return
    install = ["apt-get", "install", "-y", "--no-install-recommends", *missing]
    if os.geteuid() == 0 and shutil.which("apt-get"):
        say(f"installing system packages: {' '.join(missing)}")
        succeeds("apt-get", "update", "-qq")
        if succeeds(*install, "-qq", DEBIAN_FRONTEND="noninteractive"):
            return
    say(f"some system packages are missing. On Debian or Ubuntu:\n  sudo {' '.join(install)}")


def lay_out_for_mypy() -> None:
    """mypy cannot see an editable install, so show it the source under its real names."""
    package = VENV / "typing" / "tieline"
    shutil.rmtree(package, ignore_errors=True)
    package.mkdir(parents=True)
    for name in ("app", "assets", "engine"):
        try:
            (package / name).symlink_to(ROOT / name, target_is_directory=True)
        except OSError:  # Windows keeps links for administrators
            shutil.copytree(ROOT / name, package / name)


def check(pytest_arguments: list) -> int:
    lay_out_for_mypy()
    workers = str(min(MOST_TEST_WORKERS, os.cpu_count() or 1))
    checks = {
        "ruff": [PYTHON, "-m", "ruff", "check", "."],
        "ruff format": [PYTHON, "-m", "ruff", "format", "--check", "."],
        "mypy": [PYTHON, "-m", "mypy"],
        "import rules": [SCRIPTS / "lint-imports"],
        "pytest": [PYTHON, "-m", "pytest", "-n", workers, "--dist", "loadfile"],
    }
    if pytest_arguments:
        checks = {"pytest": [PYTHON, "-m", "pytest", *pytest_arguments]}
    failed = []
    for name, command in checks.items():
        say(f"checking: {name}")
        if subprocess.run([str(word) for word in command], cwd=ROOT).returncode:
            failed.append(name)
    say(f"failed: {', '.join(failed)}" if failed else "every check passed")
    return 1 if failed else 0


def main(arguments: list) -> int:
    if sys.version_info < OLDEST_PYTHON:
        sys.exit("tieline needs Python {}.{} or newer.".format(*OLDEST_PYTHON))
    command = arguments[0] if arguments else ""
    for_tests = command in ("test", "benchmark")
    install_python_packages(for_tests)
    if command not in COMMANDS_WITHOUT_QT:
        install_system_packages(for_tests)
    if command == "test":
        return check(arguments[1:])
    if command == "benchmark":
        name = arguments[1] if len(arguments) > 1 else ""
        if not (ROOT / "benchmarks" / f"{name}.py").is_file():
            sys.exit("tieline: name a benchmark. They are listed in docs/methods/benchmarks.md.")
        return subprocess.call([str(PYTHON), "-m", f"benchmarks.{name}", *arguments[2:]], cwd=ROOT)
    app = [str(PYTHON), "-P", "-m", "tieline.app", *arguments]
    if os.name == "nt":
        return subprocess.call(app)
    return os.execv(app[0], app)


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)

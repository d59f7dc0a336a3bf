"""Start tieline from a checkout, setting up whatever is missing.

python start.py [ARGUMENTS]       the app, as `tieline ARGUMENTS`
python start.py test [ARGUMENTS]  every check; with arguments, just pytest with them
python start.py benchmark NAME    one of the modules in benchmarks/

This file keeps to what Python 3.7 can run, so that an old Python can still find a newer one.
"""

import glob
import hashlib
import io
import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
SCRIPTS = VENV / ("Scripts" if os.name == "nt" else "bin")
PYTHON = SCRIPTS / ("python.exe" if os.name == "nt" else "python")
DESCRIBE_YOURSELF = """
import json, platform, sys, sysconfig
oddities = [platform.python_implementation()] * (platform.python_implementation() != "CPython")
oddities += ["32-bit"] * (sys.maxsize < 2**32)
oddities += ["free-threaded"] * bool(sysconfig.get_config_var("Py_GIL_DISABLED"))
version = " ".join(["%d.%d" % sys.version_info[:2]] + oddities)
print(json.dumps([version, getattr(sys, "_base_executable", sys.executable)]))
"""
USUAL_PLACES = (
    "/opt/homebrew/bin/python{version}",
    "/usr/local/bin/python{version}",
    "/Library/Frameworks/Python.framework/Versions/{version}/bin/python3",
    "~/.pyenv/versions/{version}.*/bin/python3",
    "~/.local/share/uv/python/cpython-{version}.*/bin/python3",
    "~/AppData/Local/Programs/Python/Python{digits}/python.exe",
    "~/AppData/Roaming/uv/python/cpython-{version}.*/python.exe",
)
# In this order, since pip also says that it found no release when it could reach no index.
PIP_FAILURES = (
    (
        "no space left|not enough space|quota exceeded",
        "The disk is full. Free 2 GB, and start again.",
    ),
    (
        "long path|WinError 206",
        "A path is too long for Windows. Move this folder to C:\\tieline, and start again.",
    ),
    (
        "permission denied|WinError (5|32)\\]",
        "A file in .venv is in use or not yours. Close every tieline window, and start again.",
    ),
    (
        "certificate.verify.failed",
        "The package index's certificate is not trusted, as happens behind a company's proxy. Set "
        "PIP_CERT to the file of your company's certificate, and start again.",
    ),
    (
        # setuptools suits every Python, so only a lack of any index hides it.
        "connection broken|ConnectionError|ProxyError|timed out|max retries|found for setuptools",
        "The package index could not be reached. Connect to the internet, or set HTTPS_PROXY to "
        "your proxy's address, and start again. The network is needed only this once.",
    ),
    (
        "no matching distribution|ResolutionImpossible",
        "The library named above has no ready-made release for this Python and system. Start again "
        "with an older Python that README.md names, or on a newer system.",
    ),
)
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


def supported_versions() -> list:
    """As pyproject.toml has them, newest first."""
    text = (ROOT / "pyproject.toml").read_text(encoding="utf-8")
    (oldest, too_new), *_ = re.findall(r'requires-python = ">=3\.(\d+),<3\.(\d+)"', text)
    return [f"3.{minor}" for minor in reversed(range(int(oldest), int(too_new)))]


def describe(*command: object) -> list:
    """A Python's version and its program outside any environment, or nothing if it does not run."""
    words = [*map(str, command), "-I", "-c", DESCRIBE_YOURSELF]
    try:
        done = subprocess.run(words, capture_output=True, stdin=subprocess.DEVNULL, timeout=60)
        return json.loads(done.stdout)
    except (OSError, ValueError, subprocess.TimeoutExpired):
        return []


def installed_pythons(versions: list) -> list:
    """Commands that may start a Python: this one first, then wherever installers put them."""
    commands = [[sys.executable]]
    for version in versions:
        commands += [[f"python{version}"], ["py", f"-{version}"]]
        for place in USUAL_PLACES:
            pattern = place.format(version=version, digits=version.replace(".", ""))
            commands += [[path] for path in sorted(glob.glob(os.path.expanduser(pattern)))]  # noqa: PTH111, PTH207
    return [*commands, ["python3"], ["python"]]


def choose_python() -> list:
    """The one in .venv if tieline was ever installed there, or else the first that will do."""
    versions = supported_versions()
    commands = [[PYTHON]] * any(VENV.glob("*.stamp")) + installed_pythons(versions)
    for command in commands:
        found = describe(*command)
        if found and found[0] in versions:
            return found
    this = (describe(sys.executable) or sys.version.split())[0]
    script = "start.py" if Path.cwd() == ROOT else f'"{ROOT / "start.py"}"'
    python = f"py -{versions[0]}" if os.name == "nt" else f"python{versions[0]}"
    sys.exit(
        f"tieline: this is Python {this}, and tieline needs {versions[-1]} to {versions[0]} (the "
        "usual 64-bit build). Its libraries come ready-made only for those, and none was found."
        f"\nInstall Python {versions[0]} from https://www.python.org/downloads/ or with your "
        f"package manager. It can stay beside this one. Then run:\n  {python} {script}"
    )


def make_environment() -> None:
    version, python = choose_python()
    if version != "{}.{}".format(*sys.version_info):
        say(f"using Python {version}, at {python}")
    say("[1/2] making a private Python environment in .venv")
    # What another Python left there would be used in place of this one, or not load at all.
    is_anothers = (VENV / "pyvenv.cfg").exists() and describe(PYTHON)[:1] != [version]
    if not succeeds(python, "-m", "venv", *["--clear"] * is_anothers, VENV):
        if not os.access(ROOT, os.W_OK):
            sys.exit(f"tieline: cannot write in {ROOT}. Copy it to a folder of your own.")
        sys.exit(
            f"tieline: cannot make {VENV}. If it exists, delete it and start again. On Debian or "
            f"Ubuntu, first run:\n  sudo apt-get install python{version}-venv"
        )


def advice_on(pip_output: str) -> str:
    """What to do about a failed installation."""
    for signs, advice in PIP_FAILURES:
        if re.search(signs, pip_output, re.IGNORECASE):
            return advice
    return "Its reason is above. Put that right, or delete the folder .venv, and start again."


def fingerprint() -> str:
    """It changes with the requirements, and if this folder or the Python behind .venv moves."""
    settings = VENV / "pyvenv.cfg"
    homes = (
        re.findall(rb"(?m)^home = (.*?)\s*$", settings.read_bytes()) if settings.exists() else []
    )
    state = (ROOT, PYTHON.resolve(), PYTHON.exists(), [os.path.isdir(home) for home in homes])  # noqa: PTH112
    return hashlib.sha256(
        (ROOT / "pyproject.toml").read_bytes() + ascii(state).encode()
    ).hexdigest()


def install_python_packages(for_tests: bool) -> None:
    stamp = VENV / ("tieline-test.stamp" if for_tests else "tieline.stamp")
    if stamp.exists() and stamp.read_text() == fingerprint():
        return
    make_environment()
    say("[2/2] installing what tieline needs. This takes a few minutes, the first time only")
    # With no compiler, an older release that is ready-made is better than the newest.
    pip = [
        str(PYTHON),
        "-m",
        "pip",
        "install",
        "--disable-pip-version-check",
        "--only-binary=:all:",
    ]
    pip += ["-e", ".[test]" if for_tests else "."]
    output = ""
    with subprocess.Popen(pip, cwd=ROOT, stdout=subprocess.PIPE, stderr=subprocess.STDOUT) as run:
        for line in io.TextIOWrapper(run.stdout, errors="replace"):
            print(line, end="", file=sys.stderr, flush=True)
            output += line
    if run.returncode:
        for stale in VENV.glob("*.stamp"):  # so that another Python can be tried
            stale.unlink()
        sys.exit(f"tieline: the installation failed. {advice_on(output)}")
    for done in {stamp, VENV / "tieline.stamp"}:
        done.write_text(fingerprint())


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

"""Install what Surrogate Lab needs into .venv, then open it.

    python3 start.py               open the dashboard; --help lists its options
    python3 start.py FILE          open it on that file
    python3 start.py check FILE    print the first answer, with no browser
    python3 start.py --test        run the tests; further arguments go to pytest

Standard library only, in syntax that Python 3.6 can read, so that an old Python explains itself.
"""

import ctypes
import os
import platform
import re
import subprocess
import sys
import sysconfig
from pathlib import Path

OLDEST_PYTHON = (3, 11)
SAFEST_PYTHON = (3, 13)
"""The newest for which every package has a wheel on Windows and on both kinds of Mac."""
DOWNLOADS = "https://www.python.org/downloads/"

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
INSTALLED = VENV / "installed.txt"
"""The requirements that have been installed, one a line."""
UNFINISHED = VENV / "install-unfinished"
"""Exists while pip runs. A pip that was interrupted may have left half a package."""

# Building these from source takes very long and fails on most computers.
BINARY_ONLY = "h5py,llvmlite,numba,numpy,pandas,psutil,pyarrow,pyreadstat,python-calamine,scipy"
# With these, pip would count packages elsewhere as installed, or install elsewhere.
MISLEADING_VARIABLES = ("PYTHONPATH", "PIP_PREFIX", "PIP_ROOT", "PIP_TARGET", "PIP_USER")
# News of the installation goes there, so that what `check --json` prints is only JSON.
STANDARD_ERROR = 2


def main(arguments: "list[str]") -> None:  # A SyntaxError here means Python 2: use python3.
    check_python()
    if os.name == "nt":
        check_windows()
    testing = "--test" in arguments
    for name in MISLEADING_VARIABLES:
        os.environ.pop(name, None)
    try:
        prepare_environment()
        install(requirements(testing))
    except KeyboardInterrupt:
        sys.exit("\nThe installation was interrupted. Run this command again to finish it.")
    except OSError as error:
        sys.exit(f"Cannot install into {VENV}: {error}. Copy this folder to where you can write.")
    if testing:
        os.chdir(ROOT)
        arguments = [argument for argument in arguments if argument != "--test"]
        hand_over(["-m", "pytest", "-n", "auto", *arguments])
    else:
        os.environ["PYTHONPATH"] = str(ROOT)
        hand_over(["-m", "surrogate_core.cli.launcher", *arguments])


def check_python() -> None:
    if sys.version_info[:2] < OLDEST_PYTHON or sys.maxsize < 2**32:
        bits = 32 if sys.maxsize < 2**32 else 64
        sys.exit(
            f"Surrogate Lab needs a 64-bit Python {dotted(OLDEST_PYTHON)} or newer, and this is a "
            f"{bits}-bit Python {dotted(sys.version_info[:2])}.\n"
            f"Install Python {dotted(SAFEST_PYTHON)} from {DOWNLOADS} and run start.py with it."
        )


def check_windows() -> None:
    """Numba needs a library that neither its wheel nor Python brings, and does not say so."""
    try:
        ctypes.CDLL("msvcp140.dll")
    except OSError:
        sys.exit(
            "Surrogate Lab needs Microsoft's Visual C++ runtime (msvcp140.dll), which this "
            "computer lacks.\nInstall it from https://aka.ms/vs/17/release/vc_redist.x64.exe and "
            "start again."
        )


def requirements(testing: bool) -> "list[str]":
    import tomllib  # Not in the old Pythons that check_python turns away.

    lines = (ROOT / "requirements.txt").read_text(encoding="utf-8").splitlines()
    wanted = list(filter(None, (line.split("#")[0].strip() for line in lines)))
    if testing:
        project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
        wanted += project["optional-dependencies"]["test"]
    return wanted


def prepare_environment() -> None:
    """Make .venv, afresh if it is half-made or its Python has gone."""
    if UNFINISHED.exists():
        say("The last installation did not finish, so it starts afresh.")
    elif environment_works():
        return
    if Path(sys.prefix).resolve() == VENV.resolve():
        sys.exit(f"{VENV} must be made again. Leave it (type: deactivate) and run this again.")
    say(f"Making a private Python environment in {VENV}")
    if subprocess.call([sys.executable, "-m", "venv", "--clear", str(VENV)]) != 0:
        sys.exit(
            "Python could not make the environment. Check that you can write to this folder. "
            "On Debian or Ubuntu, install the package python3-venv."
        )


def environment_works() -> bool:
    probe = f"import sys, pip.__main__; sys.exit(sys.version_info < {OLDEST_PYTHON})"
    try:
        return subprocess.call([str(PYTHON), "-c", probe], stderr=subprocess.DEVNULL) == 0
    except OSError:
        return False


def install(wanted: "list[str]") -> None:
    done = INSTALLED.read_text(encoding="utf-8").splitlines() if INSTALLED.exists() else []
    if set(wanted) <= set(done):
        return
    say("Installing what Surrogate Lab needs. This happens once and takes a few minutes.")
    UNFINISHED.touch()
    status, complaints = pip_install(["--prefer-binary", "--only-binary", BINARY_ONLY, *wanted])
    if status == 0:
        INSTALLED.write_text("\n".join(wanted), encoding="utf-8")
    # A failed update must not cost a working install. A failed first one is made afresh, so that
    # another Python can take over.
    if status >= 0 and INSTALLED.exists():
        UNFINISHED.unlink()
    if status != 0:
        sys.exit(install_advice(complaints))


def pip_install(arguments: "list[str]") -> "tuple[int, str]":
    """pip's exit status, and its warnings and errors, which are also shown as they come."""
    # -P keeps packages in the working folder from counting as installed.
    pip = [str(PYTHON), "-P", "-m", "pip", "install", "--disable-pip-version-check", "--no-input"]
    complaints = []
    with subprocess.Popen(
        [*pip, *arguments], stdout=STANDARD_ERROR, stderr=subprocess.PIPE, errors="replace"
    ) as process:
        for line in process.stderr or ():
            sys.stderr.write(line)
            complaints.append(line)
    return process.returncode, "".join(complaints)


def install_advice(complaints: str) -> str:
    unavailable = re.search(r"No matching distribution found for (\S+)|Impossible", complaints)
    if re.search(r"No space left|not enough space|quota exceeded", complaints):
        advice = "The disk is full. Free about 1 GB, then run this command again."
    # Without a connection pip finds no version either, so this comes before the next.
    elif re.search(r"Retrying|Connection|Proxy|SSL|timed out|HTTP error", complaints):
        advice = (
            "The packages could not be downloaded. Check the internet connection and any proxy, "
            "then run this command again."
        )
    elif unavailable:
        advice = (
            f"pip found no ready-made version of {unavailable.group(1) or 'some packages'} for "
            f"Python {dotted(sys.version_info[:2])} on {platform.platform(terse=True)} "
            f"({platform.machine()}).\n{other_python()}"
        )
    else:
        advice = "The installation failed; the lines above say why."
    return advice


def other_python() -> str:
    """What to install where this Python has no wheels."""
    wanted = f"Python {dotted(SAFEST_PYTHON)}"
    if sysconfig.get_platform() == "win-arm64":
        wanted += ' for Intel processors ("Windows installer (64-bit)", not ARM64)'
    elif sys.version_info[:2] == SAFEST_PYTHON:
        return "A newer version of the operating system may have one."
    return f"Install {wanted} from {DOWNLOADS} and start again with that."


def hand_over(arguments: "list[str]") -> None:
    """Become the environment's Python, so that Ctrl-C and the exit status are its own."""
    command = [str(PYTHON), *arguments]
    if os.name != "nt":
        os.execv(command[0], command)
    # Windows cannot replace a process. There, Ctrl-C reaches the child as well.
    child = subprocess.Popen(command)
    try:
        sys.exit(child.wait())
    except KeyboardInterrupt:
        sys.exit(child.wait())


def dotted(version: "tuple[int, int]") -> str:
    return f"{version[0]}.{version[1]}"


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])

"""Install what Surrogate Lab needs into an environment of its own, then open it.

    python3 start.py               open the dashboard; --help lists its options
    python3 start.py FILE          open it on that file
    python3 start.py check FILE    print the first answer, with no browser
    python3 start.py --test        run the tests; further arguments go to pytest

The environment is in ~/.surrogate-lab, or in the folder that SURROGATE_LAB_ENV names.
Standard library only, in syntax that Python 3.6 can read, so that an old Python explains itself.
"""

import sys

if __name__ == "__main__":  # A user's random.py beside this file must not hide Python's own.
    sys.path.append(sys.path.pop(0))

import ctypes
import hashlib
import os
import platform
import re
import shutil
import subprocess
import sysconfig
import time
from pathlib import Path
from typing import BinaryIO

OLDEST_PYTHON = (3, 11)
SAFEST_PYTHON = (3, 13)
"""The newest for which every package has a wheel on Windows and on both kinds of Mac."""
DOWNLOADS = "https://www.python.org/downloads/"

ROOT = Path(__file__).resolve().parent
# The checkout goes last on the path, where a user's files in it can hide no other module.
LAUNCH = (
    "import sys; sys.path.append(sys.argv.pop(1)); "
    "from surrogate_core.cli.launcher import main; main()"
)

# These are inside the environment's folder.
PYTHON = "Scripts/python.exe" if os.name == "nt" else "bin/python"
MADE_BY_VENV = ("Scripts", "Lib") if os.name == "nt" else ("bin", "lib", "lib64")
PREPARING = "surrogate-lab.lock"
"""Marks the folder as ours. Locked by the one start that is checking or changing it."""
IN_USE = "in-use.lock"
"""Everything that runs from the environment shares a lock on this."""
INSTALLED = "installed.txt"
"""The requirements that have been installed, one a line."""
UNFINISHED = "install-unfinished"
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
        folder = environment_folder()
        in_use = prepare(folder, requirements(testing))
    except KeyboardInterrupt:
        sys.exit("\nThe installation was interrupted. Run this command again to finish it.")
    except (OSError, RuntimeError) as error:  # The second is for want of a home folder.
        sys.exit(
            f"Cannot install: {error}\nSet SURROGATE_LAB_ENV to a new folder where you can write."
        )
    with in_use:
        if testing:
            os.chdir(ROOT)
            arguments = [argument for argument in arguments if argument != "--test"]
            hand_over([str(folder / PYTHON), "-m", "pytest", "-n", "auto", *arguments])
        else:
            hand_over([str(folder / PYTHON), "-P", "-c", LAUNCH, str(ROOT), *arguments])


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


def environment_folder() -> Path:
    """The folder that the user chose, or else one for each set of requirements.

    It is not in AppData, which the Microsoft Store's Python redirects to a much longer path.
    """
    name = hashlib.sha256("\n".join(sorted(requirements(testing=False))).encode()).hexdigest()[:8]
    chosen = os.environ.get("SURROGATE_LAB_ENV") or f"~/.surrogate-lab/{name}"
    return Path(chosen).expanduser().resolve()


def prepare(folder: Path, wanted: "list[str]") -> BinaryIO:
    """Make the environment ready, and return a file that keeps it unchanged while it is open."""
    folder.mkdir(parents=True, exist_ok=True)
    names = [path.name for path in folder.iterdir()]
    if names and PREPARING not in names:
        sys.exit(
            f"{folder} holds files that Surrogate Lab did not put there, so it is left alone.\n"
            "Set SURROGATE_LAB_ENV to a new or empty folder."
        )
    with (folder / PREPARING).open("ab+") as turn:
        if not lock(turn):
            say("Waiting for another start of Surrogate Lab, which may be installing.")
            while not lock(turn):
                time.sleep(0.2)
        sound = is_sound(folder)
        done = (folder / INSTALLED).read_text(encoding="utf-8").splitlines() if sound else []
        if not set(wanted) <= set(done):
            with (folder / IN_USE).open("ab+") as alone:
                if not lock(alone):
                    sys.exit(
                        f"The packages in {folder} must change, but Surrogate Lab is running "
                        "from there.\nStop it (Ctrl-C in its window), then start again."
                    )
                if not sound:
                    make_afresh(folder)
                install(folder, wanted)
        in_use = (folder / IN_USE).open("ab+")
        lock(in_use, shared=True)  # Only the holder of the turn could stand in the way.
        return in_use


def lock(file: BinaryIO, shared: bool = False) -> bool:
    """Lock a file if that needs no wait. The system frees it on closing, even after a crash."""
    # The lock must last through exec, and for as long as a pip that outlives this process.
    os.set_inheritable(file.fileno(), True)
    if sys.platform == "win32":
        import msvcrt

        at_once, exclusive, from_start = 1, 2, ctypes.create_string_buffer(32)  # An OVERLAPPED.
        handle = ctypes.c_void_p(msvcrt.get_osfhandle(file.fileno()))
        flags = at_once if shared else at_once | exclusive
        return bool(ctypes.windll.kernel32.LockFileEx(handle, flags, 0, 1, 0, from_start))
    import fcntl

    try:
        fcntl.flock(file, fcntl.LOCK_NB | (fcntl.LOCK_SH if shared else fcntl.LOCK_EX))
    except BlockingIOError:
        return False
    return True


def is_sound(folder: Path) -> bool:
    """Whether the last installation finished, and its Python is still there."""
    if (folder / UNFINISHED).exists() or not (folder / INSTALLED).exists():
        return False
    probe = [str(folder / PYTHON), "-P", "-c", "import pip.__main__"]
    try:
        return subprocess.call(probe, stderr=subprocess.DEVNULL) == 0
    except OSError:
        return False


def make_afresh(folder: Path) -> None:
    """Replace the environment's programs and packages, and keep whatever else is in its folder."""
    if Path(sys.prefix).resolve() == folder:
        sys.exit(f"{folder} must be made again. Leave it (type: deactivate) and run this again.")
    say(f"Making a private Python environment in {folder}")
    (folder / INSTALLED).unlink(missing_ok=True)
    for part in (folder / name for name in MADE_BY_VENV):
        if part.exists() and not part.is_symlink():
            shutil.rmtree(part)
    if subprocess.call([sys.executable, "-P", "-m", "venv", str(folder)], close_fds=False) != 0:
        sys.exit(
            "Python could not make the environment. On Debian or Ubuntu, install the package "
            "python3-venv."
        )


def install(folder: Path, wanted: "list[str]") -> None:
    say("Installing what Surrogate Lab needs. This happens once and takes a few minutes.")
    (folder / UNFINISHED).touch()
    options = ["--prefer-binary", "--only-binary", BINARY_ONLY]
    status, complaints = pip_install(folder / PYTHON, [*options, *wanted])
    if status == 0:
        (folder / INSTALLED).write_text("\n".join(wanted), encoding="utf-8")
    # A failed update must not cost a working install. A failed first one is made afresh, so that
    # another Python can take over.
    if status >= 0:
        (folder / UNFINISHED).unlink()
    if status != 0:
        sys.exit(install_advice(complaints))


def pip_install(python: Path, arguments: "list[str]") -> "tuple[int, str]":
    """pip's exit status, and its warnings and errors, which are also shown as they come."""
    # -P keeps packages in the working folder from counting as installed.
    pip = [str(python), "-P", "-m", "pip", "install", "--disable-pip-version-check", "--no-input"]
    complaints = []
    with subprocess.Popen(
        [*pip, *arguments],
        stdout=STANDARD_ERROR,
        stderr=subprocess.PIPE,
        errors="replace",
        close_fds=False,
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


def hand_over(command: "list[str]") -> None:
    """Become the environment's Python, so that Ctrl-C and the exit status are its own."""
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

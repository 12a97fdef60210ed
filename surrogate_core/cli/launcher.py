"""The `surrogate-lab` command, which runs the dashboard or hands over to `check`."""

import argparse
import errno
import os
import socket
import sys
from collections.abc import Sequence
from pathlib import Path

from surrogate_core.cli.warmup import start_helper
from surrogate_core.runtime import __version__

_LOOPBACK = "127.0.0.1"
_EVERY_INTERFACE = "0.0.0.0"
_USUAL_PORTS = range(8501, 8521)
_ANY_FREE_PORT = 0
_PORT_REFUSALS = {
    errno.EADDRINUSE: "is in use, perhaps by another Surrogate Lab",
    errno.EACCES: "is reserved by the system",
}


def main(arguments: Sequence[str] | None = None) -> None:
    arguments = sys.argv[1:] if arguments is None else list(arguments)
    if arguments[:1] == ["check"]:
        from surrogate_core.cli import check  # It loads Plotly.

        check.main(arguments[1:])
    else:
        _serve(_options(arguments))


def _options(arguments: Sequence[str]) -> argparse.Namespace:
    parser = _parser()
    options = parser.parse_args(arguments)
    if options.serve and Path(options.serve).is_file():
        parser.error(f"--serve takes an address. Put the file first: {options.serve} --serve")
    return options


def _serve(options: argparse.Namespace) -> None:
    address = options.serve or _LOOPBACK
    port = _choose_port(address, options.port)
    os.environ.update(_environment(options))

    host = socket.gethostname() if address == _EVERY_INTERFACE else address
    print(f"Surrogate Lab is starting at http://{host}:{port} (Ctrl-C stops it).", flush=True)
    if options.serve:
        also = f", and see {Path(options.file).name}" if options.file else ""
        print(f"There is no login: anyone who can reach this address can use it{also}.", flush=True)

    start_helper()
    # Imported here because the library itself must work without loading Streamlit.
    from streamlit.web import bootstrap, cli

    if str(_app().parent) in sys.path:
        # Streamlit would move the checkout to the front, and with it any random.py of the user's.
        bootstrap._fix_sys_path = lambda main_script_path: None
    cli.main(["run", str(_app()), *_streamlit_flags(options, address, port)], "surrogate-lab")


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="surrogate-lab",
        description="Which distribution do my data follow? This opens the dashboard.",
        epilog="For the first answer with no browser: surrogate-lab check FILE (see check --help).",
    )
    add = parser.add_argument
    add("file", nargs="?", type=_file, metavar="FILE", help="data or a saved analysis to open")
    add("--port", type=_port, help="the port to listen on (default: the first free one from 8501)")
    add("--no-browser", action="store_true", help="do not open a browser")
    add(
        "--serve",
        nargs="?",
        const=_EVERY_INTERFACE,
        metavar="ADDRESS",
        help="serve a class, with no login and with caps on work, on every network interface "
        "or on this IPv4 address",
    )
    add("--data", type=_folder, metavar="FOLDER", help="where the case studies' files are")
    add("--examples", type=_folder, metavar="FOLDER", help="files to offer among the examples")
    add("--scheduler", metavar="ADDRESS", help="run studies on this Dask scheduler")
    add("--version", action="version", version=f"Surrogate Lab {__version__}")
    return parser


def _port(text: str) -> int:
    if not text.isdecimal() or not 0 < int(text) < 2**16:
        raise argparse.ArgumentTypeError(f"{text} is not a port number from 1 to 65535")
    return int(text)


def _file(text: str) -> str:
    file = Path(text).expanduser()
    if not file.is_file():
        raise argparse.ArgumentTypeError(f"there is no file {text}")
    return str(file.absolute())


def _folder(text: str) -> str:
    folder = Path(text).expanduser()
    if not folder.is_dir():
        raise argparse.ArgumentTypeError(f"there is no folder {text}")
    return str(folder.resolve())


def _choose_port(address: str, wanted: int | None) -> int:
    # Windows reserves ports by the hundred, which can cover all the usual ones.
    ports = [*_USUAL_PORTS, _ANY_FREE_PORT] if wanted is None else [wanted]
    for port in ports:
        try:
            with socket.create_server((address, port)) as probe:
                return int(probe.getsockname()[1])
        except OSError as error:
            if error.errno not in _PORT_REFUSALS or port == _ANY_FREE_PORT:
                sys.exit(f"Cannot listen on {address}, port {port}: {error.strerror}.")
            print(f"Port {port} {_PORT_REFUSALS[error.errno]}.", file=sys.stderr)
    sys.exit("Choose another port with --port, or leave --port out to get a free one.")


def _environment(options: argparse.Namespace) -> dict[str, str]:
    """The variables that pages/session/server.py reads."""
    variables = {
        "SURROGATE_LAB_SERVED": "1" if options.serve else None,
        "SURROGATE_LAB_FILE": options.file,
        "SURROGATE_LAB_DATA": options.data,
        "SURROGATE_LAB_EXAMPLES": options.examples,
        "SURROGATE_LAB_SCHEDULER": options.scheduler,
    }
    return {name: value for name, value in variables.items() if value}


def _streamlit_flags(options: argparse.Namespace, address: str, port: int) -> list[str]:
    # To write its welcome message, Streamlit would ask the web for this machine's address.
    flags = [f"--server.address={address}", f"--server.port={port}"]
    flags.append("--logger.hideWelcomeMessage=true")
    if options.serve or options.no_browser:
        flags.append("--server.headless=true")
    if options.serve:
        flags.append("--client.showErrorDetails=none")  # A traceback names the server's paths.
        if "STREAMLIT_SERVER_ALLOWED_HOSTS" not in os.environ:
            flags.append("--server.allowedHosts=*")
    return flags


def _app() -> Path:
    """A wheel holds the dashboard inside this package, and a checkout beside it."""
    package = Path(__file__).resolve().parents[1]
    installed = package / "dashboard" / "app.py"
    return installed if installed.exists() else package.parent / "app.py"


if __name__ == "__main__":
    main()

"""Finding and running LibreOffice itself."""

import os
import shutil
import signal
import subprocess
import sys
import tempfile
from pathlib import Path

from xladdin.errors import FileError

_SECONDS = 300


def find_program() -> Path | None:
    usual = [
        Path(os.environ.get("PROGRAMFILES", "C:/Program Files"))
        / "LibreOffice/program/soffice.exe",
        Path("/Applications/LibreOffice.app/Contents/MacOS/soffice"),
    ]
    on_path = shutil.which("soffice") or shutil.which("libreoffice")
    return Path(on_path) if on_path else next((path for path in usual if path.is_file()), None)


def default_profile() -> Path:
    """The folder that holds the user's `user` folder."""
    if sys.platform == "win32":
        return Path(os.environ["APPDATA"]) / "LibreOffice" / "4"
    if sys.platform == "darwin":
        return Path.home() / "Library" / "Application Support" / "LibreOffice" / "4"
    return Path(os.environ.get("XDG_CONFIG_HOME") or Path.home() / ".config") / "libreoffice" / "4"


def run(profile: Path, *arguments: str) -> None:
    """Run LibreOffice without a window, and stop all of its processes if it hangs."""
    program = find_program()
    if program is None:
        raise FileError("LibreOffice was not found; install it, or put soffice on the PATH")
    command = [str(program), f"-env:UserInstallation={profile.resolve().as_uri()}", "--headless"]
    quiet = subprocess.DEVNULL
    # LibreOffice's Python takes the first python3 on the PATH for its home, and ours is not it.
    environment = {**os.environ, "PATH": os.defpath + os.pathsep + os.environ.get("PATH", "")}
    with subprocess.Popen(
        [*command, *arguments],
        stdin=quiet,
        stdout=quiet,
        stderr=quiet,
        env=environment,
        start_new_session=True,
    ) as process:
        try:
            process.wait(_SECONDS)
        except subprocess.TimeoutExpired:
            if sys.platform == "win32":
                process.kill()
            else:
                os.killpg(process.pid, signal.SIGKILL)
            raise FileError(f"LibreOffice did not finish within {_SECONDS} seconds") from None


def convert(data: bytes, kind: str, profile: Path | None = None) -> bytes:
    """An .xlsx workbook as LibreOffice saves it in the format `kind`, such as pdf."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "book.xlsx").write_bytes(data)
        made = folder / "out" / f"book.{kind}"
        options = ("--convert-to", kind, "--outdir", str(made.parent), str(folder / "book.xlsx"))
        run(profile or folder / "profile", *options)
        if not made.is_file():
            raise FileError(f"LibreOffice could not make the {kind} file; is Calc installed?")
        return made.read_bytes()

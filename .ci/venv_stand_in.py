"""What `python -m venv` would leave, for the embeddable Python, which has no venv."""

import shutil
import sys
import zipfile
from pathlib import Path

base, folder = Path(sys.executable).parent, Path(sys.argv[-1])
shutil.rmtree(folder, ignore_errors=True)
shutil.copytree(base, folder / "Scripts")
(folder / "pyvenv.cfg").write_text(f"home = {base}\n", encoding="utf-8")
with zipfile.ZipFile(next(Path("wheels").glob("pip-*.whl"))) as pip:
    pip.extractall(folder / "Lib" / "site-packages")

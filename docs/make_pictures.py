"""Draw the pictures of the README and the lessons again, by running what they show."""

import contextlib
import re
import subprocess
import sys
from pathlib import Path

DOCS = Path(__file__).parent

with contextlib.chdir(DOCS / "lessons"):
    for lesson in sorted(Path().glob("*.md")):
        code = re.findall(r"^```python\n(.*?)^```", lesson.read_text("utf-8"), re.M | re.S)
        exec("\n".join(code), {})

readme = (DOCS.parent / "README.md").read_text("utf-8")
arguments = re.findall(r"`fronttrack (plot [^`]*)`", readme)[0].split()
subprocess.run([sys.executable, "-m", "cli", *arguments], cwd=DOCS, check=True)

"""The code in the docs, and what it prints. As a script, this rewrites those outputs and redraws the figures."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
_EXAMPLE = re.compile(r"^(```(python|sh)\n(.*?)^```\n)(\n```text\n.*?^```\n)?", re.DOTALL | re.MULTILINE)
_END = "end of the block"


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE)


def with_examples():
    # The Spark page's run among Spark's tests.
    return [page for page in PAGES if page.name != "spark.md" and blocks(page, "(?:python|sh)")]


def rerun(page, folder):
    """The page's text, with what each example prints now in the `text` block after it."""
    shutil.copytree(ROOT / "docs/examples", folder / "docs/examples")
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    environment, outputs = {**os.environ, "PATH": path, "COLUMNS": "80", "MPLBACKEND": "agg", "PYTHONUTF8": "1"}, {}
    for language, command, start, end in [
        ("python", [sys.executable, "-c"], "", f"print({_END!r})\n"),
        ("sh", ["bash", "-ec"], "exec 2>&1\n", f"echo {_END}\n"),
    ]:
        code = start + "".join(block + end for block in blocks(page, language))
        done = subprocess.run([*command, code], cwd=folder, env=environment, capture_output=True, encoding="utf-8")
        assert done.returncode == 0, done.stdout + done.stderr
        outputs[language] = iter(done.stdout.split(f"{_END}\n"))

    def updated(example):
        output = next(outputs[example[2]])
        return example[1] + (f"\n```text\n{output}```\n" if example[4] else "")

    return _EXAMPLE.sub(updated, page.read_text(encoding="utf-8"))


if __name__ == "__main__":
    for page in with_examples():
        with tempfile.TemporaryDirectory() as folder:
            page.write_text(text := rerun(page, Path(folder)), encoding="utf-8")
            for figure in Path(folder).glob("*.png"):
                if f"(figures/{figure.name})" in text:
                    shutil.copy(figure, ROOT / "docs/figures")

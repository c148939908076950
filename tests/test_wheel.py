import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
SCIENTIFIC_STACK = ("scipy", "sklearn", "pandas", "matplotlib", "joblib", "wfdb")
TEST_TOOLS = ("pytest", "hypothesis", "playwright", "openpyxl", "tqdm", "onnx")


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """The wheel, unpacked as an installer would."""
    folder = tmp_path_factory.mktemp("wheel")
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder], cwd=ROOT, check=True)
    with zipfile.ZipFile(next(folder.glob("*.whl"))) as wheel:
        wheel.extractall(folder / "site")
    return folder / "site"


def test_the_rig_comes_with_its_scenarios_and_needs_no_test_tools(installed, tmp_path):
    script = f"""
import sys
sys.modules.update(dict.fromkeys({SCIENTIFIC_STACK + TEST_TOOLS}))
sys.path.insert(0, {str(installed)!r})
from importlib.metadata import PathDistribution
from pathlib import Path
(command,) = PathDistribution(next(Path(sys.path[0]).glob("*.dist-info"))).entry_points.select(name="ctg-hil")
sys.exit(command.load()(["--list"]))
"""
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0 and str(installed) in done.stderr, done.stderr
    listed = {line.split()[0] for line in done.stdout.splitlines()}
    assert {path.stem for path in ROOT.glob("hil_tests/scenarios/*.toml")} < listed
    assert (installed / "hil_tests/inject/aplay").is_file() and (installed / "hil_tests/report.css").is_file()
    assert not list(installed.glob("hil_tests/test_*"))


def test_the_wheel_holds_the_models_and_the_page(installed):
    names = {str(file.relative_to(installed)) for file in installed.rglob("*")}
    package = ROOT / "edge"
    wanted = {
        str(file.relative_to(package))
        for file in package.rglob("*")
        if file.is_file() and "__pycache__" not in file.parts
    }
    assert {"ctg_edge/models/risk.onnx", "ctg_edge/screen/static/index.html"} <= wanted <= names


def test_the_device_runs_without_the_scientific_stack(tmp_path):
    script = f"""
import sys
sys.modules.update(dict.fromkeys({SCIENTIFIC_STACK}))
from ctg_edge.startup import kernel_cache
kernel_cache.ensure()
import ctg_edge.runtime.process
from ctg_edge.emulator.labour import synthetic_labour
from ctg_edge.offline import analyze
result = analyze(synthetic_labour("normal", duration_s=1800))
print(result.alarms, result.minutes[-1].risk is not None)
"""
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True)
    assert done.stdout == "[] True\n", done.stderr

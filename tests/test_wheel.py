import subprocess
import sys
import zipfile
from pathlib import Path

ROOT = Path(__file__).parents[1]
SCIENTIFIC_STACK = ("scipy", "sklearn", "pandas", "matplotlib", "joblib", "wfdb")


def test_the_wheel_holds_the_models_and_the_page(tmp_path):
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        names = set(wheel.namelist())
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

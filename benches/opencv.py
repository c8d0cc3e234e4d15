"""Times the live path beside OpenCV doing the same work on the same frame, on one thread each.

Needs `pip install opencv-python-headless`, and cargo.
"""

import re
import statistics
import subprocess
import tempfile
import time
from pathlib import Path

import cv2
import numpy as np

ROUNDS = 5


def sensorbench(*arguments: str | Path) -> str:
    command = ["cargo", "run", "--quiet", "--release", "--", *map(str, arguments)]
    root = Path(__file__).parent.parent
    return subprocess.run(command, cwd=root, check=True, text=True, stdout=subprocess.PIPE).stdout


def ours(path: Path, method: str, repeat: int) -> float:
    flags = ["--cfa", "rggb", "--demosaic", method, "--repeat", str(repeat)]
    printed = sensorbench("develop", path, "-o", path.with_suffix(".png"), *flags)
    return float(re.findall(r"median ([\d.]+) ms", printed)[0])


def theirs(raw: np.ndarray, conversion: int, repeat: int) -> float:
    """The median ms for demosaic, colour matrix, a table for each channel, RGBA and a histogram."""
    rgb, mixed, curved = (np.empty((*raw.shape, 3), np.uint8) for _ in range(3))
    rgba, bins = np.empty((*raw.shape, 4), np.uint8), np.empty((256, 1), np.float32)
    matrix = np.array([[1.52, -0.38, -0.14], [-0.26, 1.48, -0.22], [-0.04, -0.46, 1.50]], np.float32)
    linear = np.clip(np.outer(np.arange(256) / 255, [1.25, 1.0, 1.55]), 0, 1)
    table = (255 * linear ** (1 / 2.2)).astype(np.uint8).reshape(256, 1, 3)
    times = []
    for _ in range(repeat):
        start = time.perf_counter()
        cv2.cvtColor(raw, conversion, rgb)
        cv2.transform(rgb, matrix, mixed)
        cv2.LUT(mixed, table, curved)
        cv2.cvtColor(curved, cv2.COLOR_RGB2RGBA, rgba)
        cv2.calcHist([raw], [0], None, [256], [0, 256], bins)
        times.append(time.perf_counter() - start)
    return 1e3 * statistics.median(times)


def compare(raw: np.ndarray, path: Path, repeat: int) -> None:
    cv2.imwrite(str(path), raw)
    # They take turns, so that a busy moment of the machine's does not fall on one alone.
    rounds = [
        (
            theirs(raw, cv2.COLOR_BayerRGGB2RGB, repeat),
            ours(path, "fast", repeat),
            theirs(raw, cv2.COLOR_BayerRGGB2RGB_VNG, repeat // 5),
            ours(path, "best", repeat // 5),
        )
        for _ in range(ROUNDS)
    ]
    bilinear, fast, vng, best = (statistics.median(times) for times in zip(*rounds, strict=True))
    print(f"{raw.shape[1]}x{raw.shape[0]}, in ms")
    print(f"  OpenCV bilinear {bilinear:7.3f}   fast {fast:7.3f}   {bilinear / fast:.1f} times as quick")
    print(f"  OpenCV VNG      {vng:7.3f}   best {best:7.3f}")


def main() -> None:
    cv2.setNumThreads(1)
    print(f"OpenCV {cv2.__version__}")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "frame.pgm"
        sensorbench("capture", "--device", "sim", "--sensor", "lz0p3816", "-o", path)
        raw = np.asarray(cv2.imread(str(path), cv2.IMREAD_UNCHANGED))
        compare(raw, path, 500)
        compare(np.ascontiguousarray(np.tile(raw[:492, :654], (4, 4))[:1559, :2071]), path, 50)


if __name__ == "__main__":
    main()

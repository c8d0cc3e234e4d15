"""Measures the real window on a virtual display: its start, its idling, its reconnecting, and whether it loses frames.

Needs Linux, cargo, Xvfb, xdotool and openbox. The argument is the seconds for each sensor, 60 by default.
"""

import csv
import mmap
import os
import statistics
import struct
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PROGRAM = str(ROOT / "target/release/sensorbench")
SENSORS = ["lz34b1b", "lz0p3816", "lz0p3820", "icx082al", "upd3520d"]
# In the yellow patch of the chart, as the window opens.
PATCH = (700, 320)

Process = subprocess.Popen[str]


@contextmanager
def running(*command: str) -> Iterator[Process]:
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as process:
        try:
            yield process
        finally:
            process.terminate()


def simulated(sensor: str, *arguments: str) -> AbstractContextManager[Process]:
    return running(PROGRAM, "simulate", "--pty", "--sensor", sensor, *arguments)


def first_line(process: Process) -> str:
    assert process.stdout is not None
    return process.stdout.readline().strip()


def to_window(*command: str) -> None:
    subprocess.run(["xdotool", "search", "--sync", "--name", "^sensorbench$", *command], check=True)


def until_patch(screen: mmap.mmap, *, yellow: bool) -> None:
    """Watches one pixel of the display's memory, which is laid out as an XWD file."""
    header = struct.unpack_from(">25I", screen)
    pixel = header[0] + 12 * header[19] + PATCH[1] * header[12] + 4 * PATCH[0]
    limit = time.perf_counter() + 20
    while (screen[pixel + 2] >= screen[pixel] + 100) != yellow:
        assert time.perf_counter() < limit, "the picture did not change"
        time.sleep(0.002)


def seconds_to_picture(screen: mmap.mmap) -> float:
    start = time.perf_counter()
    with running(PROGRAM):
        until_patch(screen, yellow=True)
        return time.perf_counter() - start


def reconnecting(screen: mmap.mmap, port: Path) -> None:
    """The boards' scenes take turns, so that only a frame from the new board changes the patch."""
    times = []
    with ExitStack() as window:
        for plugging in range(21):
            scene = "flat" if plugging % 2 else "chart"
            with simulated("lz0p3816", "--scene", scene) as board:
                port.symlink_to(first_line(board))
                start = time.perf_counter()
                if plugging == 0:
                    window.enter_context(running(PROGRAM, "--device", str(port)))
                until_patch(screen, yellow=scene == "chart")
                if plugging > 0 and scene == "chart":
                    times.append(time.perf_counter() - start)
                time.sleep(1)
                port.unlink()
            # The absences differ, so that they end on every part of the window's period of looking.
            time.sleep(0.5 + 0.037 * plugging)
    print(f"Board's return to its picture: {statistics.median(times):.2f} s; at most {max(times):.2f} s")


def percent_of_a_core(process: Process) -> float:
    def used() -> int:
        return sum(int(path.read_text().split()[0]) for path in Path(f"/proc/{process.pid}/task").glob("*/schedstat"))

    time.sleep(2)
    before = used()
    time.sleep(10)
    return 100 * (used() - before) / 10e9


def idling() -> None:
    with running("openbox"), simulated("lz0p3816") as board, running(PROGRAM, "--device", first_line(board)) as window:
        print(f"Live: {percent_of_a_core(window):.2f}% of a core")
        to_window("windowactivate", "--sync", "key", "space")
        print(f"Paused: {percent_of_a_core(window):.2f}%")
        to_window("key", "space", "windowminimize")
        print(f"Minimised: {percent_of_a_core(window):.2f}%")
        to_window("windowactivate")
        board.kill()
        print(f"Disconnected: {percent_of_a_core(window):.2f}%")


def losses(sensor: str, seconds: int) -> None:
    """A recording lists the frames that came whole, so a gap in it is a loss anywhere on the way."""
    with tempfile.TemporaryDirectory(dir="/dev/shm") as folder:
        with simulated(sensor) as board, running(PROGRAM, "--device", first_line(board), "--snapshots", folder):
            for wait in (2, seconds):
                time.sleep(wait)
                to_window("windowfocus", "--sync", "key", "m")
            time.sleep(1)
        rows = csv.DictReader(next(Path(folder).glob("*.csv")).read_text().splitlines())
        numbers = [int(row["sequence"]) for row in rows]
    print(f"{sensor}: {len(numbers)} frames, {numbers[-1] - numbers[0] + 1 - len(numbers)} lost")


def capture_memory(sensor: str, output: str) -> None:
    with simulated(sensor) as board:
        peaks = []
        for device in (first_line(board), "sim"):
            command = [PROGRAM, "capture", "--device", device, "--sensor", sensor, "--frames", "100", "-o", output]
            process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
            _, status, usage = os.wait4(process.pid, 0)
            assert status == 0, command
            peaks.append(usage.ru_maxrss * 1024 / 1e6)
    print(f"capture, {sensor}, {Path(output).suffix}: {peaks[0]:.0f} MB from a board, {peaks[1]:.0f} MB from sim")


def main() -> None:
    subprocess.run(["cargo", "build", "--quiet", "--release"], cwd=ROOT, check=True)
    with tempfile.TemporaryDirectory() as home:
        flags = "-displayfd 1 -screen 0 1280x800x24 -nolisten tcp -noreset -fbdir"
        with running("Xvfb", *flags.split(), home) as server:
            os.environ.update(DISPLAY=f":{first_line(server)}", HOME=home, XDG_CONFIG_HOME=home)
            os.environ.pop("WAYLAND_DISPLAY", None)
            with open(f"{home}/Xvfb_screen0", "rb") as file:
                screen = mmap.mmap(file.fileno(), 0, prot=mmap.PROT_READ)
            starts = []
            for _ in range(7):
                starts.append(seconds_to_picture(screen))
                time.sleep(0.5)
            print(f"Launch to first picture: {statistics.median(starts):.2f} s; the first time, {starts[0]:.2f} s")
            reconnecting(screen, Path(home, "port"))
            idling()
            for sensor in ("lz0p3816", "icx082al"):
                for name in ("a.ser", "a.png"):
                    capture_memory(sensor, f"{home}/{name}")
            for sensor in SENSORS:
                losses(sensor, int(sys.argv[1]) if len(sys.argv) > 1 else 60)


if __name__ == "__main__":
    main()

"""`encode` and `decode` on files of two lengths, and the encoder on codes of two lengths."""

import tempfile
from pathlib import Path

import numpy as np
from benchmarks.measure import command, seconds, show
from scipy.io import savemat
from support import staircase_code

import ldpcstat

LIFTING, FRAMES = 81, 2000


def files():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        _write(folder)
        for verb, ending in [("encode", ".npy")] + [
            ("decode", ending) for ending in (".npy", ".mat", ".txt", ".f32", ".i8")
        ]:
            peaks = []
            # The first run may compile.
            for frames in FRAMES, FRAMES, 10 * FRAMES:
                source, output = folder / f"{verb}{frames}{ending}", folder / f"out{ending}"
                result, _, peak = command(verb, folder / "H.alist", source, "--output", output)
                assert result["frames"] == frames and not result.get("unconverged")
                peaks.append(peak)
            show(f"{verb} {ending}: peak memory for {FRAMES:,} frames", peaks[1], "MB")
            show("  for ten times as many, over that", peaks[2] / peaks[1], "", 1.03)
    short, long = _seconds_a_bit(1200), _seconds_a_bit(12_000)
    show("Encoder on a staircase of length 28,800", 1e-6 / short, "Mbit/s")
    show("  the time for a bit at ten times the length, over that", long / short, "", 2)


def _write(folder):
    matrix = staircase_code(LIFTING, top=1, middle=0)
    encoder = ldpcstat.Encoder(matrix)
    encoder.code.write_alist(folder / "H.alist")
    generator = np.random.default_rng(0)
    for frames in FRAMES, 10 * FRAMES:
        messages = generator.integers(0, 2, (frames, encoder.message_length), np.uint8)
        llrs = 20 - 40 * encoder.encode(messages).astype(np.float32)
        llrs += np.rint(5 * generator.standard_normal(llrs.shape, np.float32))
        np.save(folder / f"encode{frames}.npy", messages)
        np.save(folder / f"decode{frames}.npy", llrs)
        savemat(folder / f"decode{frames}.mat", {"llrs": llrs.T}, do_compression=True)
        np.savetxt(folder / f"decode{frames}.txt", llrs, "%d")
        llrs.tofile(folder / f"decode{frames}.f32")
        llrs.astype(np.int8).tofile(folder / f"decode{frames}.i8")


def _seconds_a_bit(lifting):
    """With the shifts of WiMAX 3/4B, whose gap grows with the length."""
    encoder = ldpcstat.Encoder(staircase_code(lifting, top=0, middle=lifting * 80 // 96))
    messages = np.random.default_rng(0).integers(0, 2, (64, encoder.message_length), np.uint8)
    return seconds(lambda: encoder.encode(messages)) / (64 * encoder.length)

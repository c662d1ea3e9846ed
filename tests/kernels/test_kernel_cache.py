"""The kernel cache, and other CPUs. Most need a process of their own."""

import json
import platform
import shutil

import numpy as np
import pytest
from support import CONFIGS, ROOT, example, start

import hrasim
from hrasim.kernels import cache

SIMULATE = ["-m", "hrasim", "simulate", CONFIGS / "departure.yaml", "-n", "20000", "--json"]


def finish(process):
    """The means that a run of SIMULATE printed, and whether it said that it was compiling."""
    out, err = process.communicate()
    assert process.returncode == 0, err
    return json.loads(out)["data_vars"]["mean"]["data"], "Compiling" in err


@pytest.fixture(scope="module")
def means():
    return hrasim.simulate(example("departure"), 20_000)["mean"].values.tolist()


def test_the_cache_survives_a_race_and_damage_and_notices_any_edit(tmp_path, means):
    shutil.copytree(
        ROOT / "hrasim", tmp_path / "hrasim", ignore=shutil.ignore_patterns("__pycache__")
    )

    def run():
        return start(*SIMULATE, cwd=tmp_path, NUMBA_CACHE_DIR=tmp_path / "cache", TMPDIR=tmp_path)

    first, second = map(finish, [run(), run()])
    assert first[0] == second[0] == means and (first[1] or second[1])
    assert not list(tmp_path.rglob("*.nb?"))  # no litter, and the install may be read-only
    assert finish(run()) == (means, False)

    [archive] = (tmp_path / "cache").iterdir()
    damaged = bytearray(archive.read_bytes())
    machine_code = damaged.index(b"\x7fELF") if b"\x7fELF" in damaged else len(damaged) // 2
    damaged[machine_code + 64 : machine_code + 4096] = b"\xff" * 4032
    archive.write_bytes(damaged)
    assert finish(run()) == (means, True)
    assert finish(run()) == (means, False)

    with (tmp_path / "hrasim/kernels/maths.py").open("a") as callee:
        callee.write("# edited\n")
    stale = run()
    assert "Compiling" in stale.stderr.readline()
    stale.kill()
    stale.communicate()


def test_an_old_cpu_with_nowhere_to_cache_gives_the_same_answers(tmp_path, means):
    (tmp_path / "file").touch()
    old = (
        {"NUMBA_CPU_NAME": "x86-64", "NUMBA_CPU_FEATURES": ""}
        if platform.machine() == "x86_64"
        else {}
    )

    found, compiled = finish(start(*SIMULATE, NUMBA_CACHE_DIR=tmp_path / "file/cache", **old))

    assert compiled
    np.testing.assert_allclose(found, means, rtol=1e-12)


def test_whichever_byte_of_the_cache_is_damaged_numba_gets_no_altered_file(tmp_path):
    files = {"a.nbi": b"index", "a.1.nbc": b"machine code"}
    archive = tmp_path / "kernels.zip"
    (tmp_path / "built/kernels").mkdir(parents=True)
    for name, content in files.items():
        (tmp_path / "built/kernels" / name).write_bytes(content)
    cache.pack(tmp_path / "built", archive)
    whole = archive.read_bytes()

    def unpack():
        with cache.unpacked(archive) as folder:
            return {path.name: path.read_bytes() for path in folder.glob("*/*")}

    assert unpack() == files
    for place in range(len(whole)):
        archive.write_bytes(whole[:place] + bytes([whole[place] ^ 0xFF]) + whole[place + 1 :])
        assert unpack().items() <= files.items()

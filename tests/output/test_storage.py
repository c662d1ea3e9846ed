"""Saved results, and writes that fail."""

import errno
import hashlib
import os
import signal
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import xarray as xr
from sheet_studies import as_xlsx, from_sheets
from support import CONFIGS, DATA, at, command, cream, example, refusal

import hrasim
from hrasim.output.files import write_files

ANALYSES = {
    "evaluate": lambda: hrasim.evaluate(example("fishing-survey")),
    "simulate": lambda: hrasim.simulate(example("departure"), 500, limits=0.5),
    "sobol": lambda: hrasim.sobol(example("mooring-slim"), 64, second_order=True),
    "sweep": lambda: hrasim.sweep(example("shanghai"), "method/slope", [0.2, 0.3], 500),
    "break_even": lambda: hrasim.break_even(example("en-paper"), "method/slope", "en_time", 0, 1),
    "nothing uncertain": lambda: hrasim.run(
        cream([{"id": "a/b 船", "hep": 0}], title="é\x00\ud800")
    ),
}


@pytest.mark.parametrize("analysis", ANALYSES)
def test_a_result_opens_whole_and_can_be_saved_again(tmp_path, analysis):
    result = ANALYSES[analysis]()

    hrasim.save_result(result, tmp_path / "r.nc")
    hrasim.save_result(hrasim.open_result(tmp_path / "r.nc"), tmp_path / "r.nc")

    xr.testing.assert_identical(hrasim.open_result(tmp_path / "r.nc"), result)


def test_a_run_keeps_the_order_of_its_parts_variables_and_attributes(tmp_path):
    def order(tree):
        return [(part.path, list(part.data_vars), list(part.attrs)) for part in tree.subtree]

    result = hrasim.run(example("mooring-slim"), 200)
    hrasim.save_result(result, tmp_path / "r.nc")

    assert order(hrasim.open_result(tmp_path / "r.nc")) == order(result)


@pytest.mark.parametrize(
    "name",
    ["Brücke 船/вахта.nc", r"C:\Users\Jörg\r.nc", "[a]#mode=zarr?.nc", "file:/r.nc", "\udce9.nc"],
)
def test_a_result_may_have_any_path(tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "Zoë 船").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "Zoë 船"))
    result = hrasim.evaluate(cream())

    hrasim.save_result(result, name)

    assert (tmp_path / name).is_file() and not any((tmp_path / "Zoë 船").iterdir())
    xr.testing.assert_identical(hrasim.open_result(name), result)


def test_on_windows_a_users_name_is_kept_out_of_the_path_that_netcdf_writes(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "Jörg" / "unusable"))
    monkeypatch.setenv("PROGRAMDATA", str(tmp_path))

    hrasim.save_result(hrasim.evaluate(cream()), tmp_path / "r.nc")

    assert [path.name for path in tmp_path.iterdir()] == ["r.nc"]


def test_an_opened_run_no_longer_needs_its_file(tmp_path):
    result = hrasim.run(cream(), 200)
    hrasim.save_result(result, tmp_path / "r.nc")

    opened = hrasim.open_result(tmp_path / "r.nc")
    (tmp_path / "r.nc").unlink()

    xr.testing.assert_identical(opened, result)


def test_threads_may_save_and_open_at_once(tmp_path, capfd):
    result = hrasim.evaluate(example("fishing-survey"))

    def there_and_back(number):
        hrasim.save_result(result.assign_attrs(number=number), tmp_path / f"{number}.nc")
        return hrasim.open_result(tmp_path / f"{number}.nc")

    with ThreadPoolExecutor(8) as pool:
        for number, opened in enumerate(pool.map(there_and_back, range(24))):
            xr.testing.assert_identical(opened, result.assign_attrs(number=number))
    assert capfd.readouterr().err == ""


def test_a_missing_temporary_folder_gets_a_clear_error(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "absent"))

    message = refusal(hrasim.save_result, hrasim.evaluate(cream()), tmp_path / "r.nc")

    assert "temporary folder" in message and "TMPDIR" in message


def test_a_run_from_a_saved_result_alone_gives_the_same_bits(tmp_path):
    study = from_sheets(
        "departure", tmp_path, as_xlsx, overrides={"method/weight_concentration": 7}
    )
    result = hrasim.run(study, 3000, seed=5, limits=0.3)
    for sheet in tmp_path.iterdir():
        sheet.unlink()
    hrasim.save_result(result, tmp_path / "r.nc")

    xr.testing.assert_identical(hrasim.run(hrasim.load_study(tmp_path / "r.nc")), result)


def test_format_1_opens_whole_and_runs_again():
    """Never remake this file: it stands for every result that users have saved."""
    saved = hrasim.open_result(DATA / "format-1.nc")
    again = hrasim.simulate(hrasim.load_study(saved))

    assert set(saved.children) == {"point", "bands", "sobol", "morris", "levers", "steps"}
    assert at(saved["point"], "point", "1.10") == pytest.approx(
        0.192185, rel=1e-5
    )  # Uflaz, Table 10
    xr.testing.assert_allclose(
        again[["mean", "draws"]].reset_coords(drop=True),
        saved["bands"].to_dataset()[["mean", "draws"]].reset_coords(drop=True),
        rtol=1e-8,
    )


def test_a_newer_format_and_foreign_files_get_clear_errors(tmp_path):
    hrasim.save_result(hrasim.evaluate(cream()).assign_attrs(format=2), tmp_path / "newer.nc")
    xr.Dataset({"a": 1}).to_netcdf(tmp_path / "foreign.nc", engine="h5netcdf")
    (tmp_path / "cut.nc").write_bytes((DATA / "format-1.nc").read_bytes()[:5000])
    (tmp_path / "text.nc").write_text("hello")

    assert "format '2'" in refusal(hrasim.open_result, tmp_path / "newer.nc")
    assert "does not exist" in refusal(hrasim.open_result, tmp_path / "absent.nc")
    for name in ("foreign.nc", "cut.nc", "text.nc"):
        assert "not a hrasim result" in refusal(hrasim.open_result, tmp_path / name)


@pytest.fixture
def saved(tmp_path):
    """A result, and the file that holds it."""
    result = hrasim.evaluate(cream(title="Pilot boarding"))
    hrasim.save_result(result, tmp_path / "r.nc")
    return result, tmp_path / "r.nc"


def test_a_flipped_bit_anywhere_is_refused(saved):
    result, path = saved
    whole = path.read_bytes()
    number = whole.index(result["point"].values.tobytes())
    text = [whole.index(b"Pilot boarding"), whole.index(b"baseline")]
    ends = [*range(100), *range(len(whole) - 100, len(whole))]

    for place in [number, *text, *ends, *range(0, len(whole), 53)]:
        damaged = bytearray(whole)
        damaged[place] ^= 1 << place % 8
        path.write_bytes(damaged)
        assert "does not match the checksum" in refusal(hrasim.open_result, path), place


@pytest.mark.parametrize(
    "damage",
    [
        lambda whole: whole[:-512] + bytes(512),
        lambda whole: whole[:-10],
        lambda whole: whole[:-75],
        lambda whole: whole + b"\n",
        lambda whole: whole.replace(b"\n", b"\r\n"),
    ],
)
def test_damage_to_the_checksum_does_not_turn_the_check_off(saved, damage):
    _, path = saved
    path.write_bytes(damage(path.read_bytes().replace(b"boarding", b"hoarding")))

    assert "damaged" in refusal(hrasim.open_result, path)


def test_the_checksum_is_the_sha256_that_the_manual_describes(saved):
    whole = saved[1].read_bytes()

    assert whole[-79:] == b"\nhrasim-sha256:" + hashlib.sha256(whole[:-79]).hexdigest().encode()


@pytest.mark.parametrize("engine", ["netcdf4", "h5netcdf"])
def test_xarray_opens_copies_and_extends_a_saved_file(saved, tmp_path, engine):
    result, path = saved
    plain = xr.load_dataset(path, engine=engine)
    plain.to_netcdf(tmp_path / "copy.nc", engine=engine)
    xr.Dataset({"mine": ("k", np.arange(3.0))}).to_netcdf(path, mode="a", engine=engine)

    assert plain.attrs == result.attrs and plain["point"].equals(result["point"])
    xr.testing.assert_identical(hrasim.open_result(tmp_path / "copy.nc"), result)
    xr.testing.assert_identical(hrasim.open_result(path).drop_vars("mine"), result)


@pytest.mark.parametrize(
    ("fault", "raised"),
    [
        (OSError(errno.ENOSPC, "No space left on device"), hrasim.StudyError),
        (KeyboardInterrupt(), KeyboardInterrupt),
    ],
)
def test_a_failed_write_leaves_every_earlier_file_whole(tmp_path, monkeypatch, fault, raised):
    paths = [tmp_path / "result.nc", tmp_path / "summary.csv"]
    write_files(dict.fromkeys(paths, b"earlier"))
    faults = [fault, None]

    def fsync(file):
        if found := faults.pop():
            raise found

    monkeypatch.setattr(os, "fsync", fsync)
    with pytest.raises(raised):
        write_files(dict.fromkeys(paths, b"later"))

    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == dict.fromkeys(
        paths, b"earlier"
    )


def test_an_unwritable_folder_is_refused_before_sampling(tmp_path):
    (tmp_path / "file").touch()

    ran = command(
        "run", CONFIGS / "en-collision.yaml", "-o", tmp_path / "file/out", "--samples", "1e12"
    )

    assert ran.code == 2 and "Cannot write in" in ran.err


def test_ctrl_c_stops_with_no_traceback_and_keeps_earlier_results(tmp_path):
    result = hrasim.simulate(example("en-collision"), 10)  # It also caches the kernels.
    hrasim.save_result(result, tmp_path / "result.nc")
    earlier = (tmp_path / "result.nc").read_bytes()
    arguments = ["-m", "hrasim", "run", CONFIGS / "en-collision.yaml", "-o", tmp_path, "-n", "1e12"]
    with subprocess.Popen(
        [sys.executable, *arguments],
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    ) as process:
        time.sleep(6)
        process.send_signal(signal.SIGINT)
        try:
            errors = process.communicate(timeout=60)[1]
        finally:
            process.kill()

    assert (process.returncode, errors.strip()) == (130, "Stopped.")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [earlier]

"""The encoder in C, beside the one in Python."""

import random
import sysconfig
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from zipfile import ZipFile

import pytest
from hatchling.builders.wheel import WheelBuilder

from store.errors import BadRecord
from store.formats import iso2709
from store.native.build import compile_library
from tests.support.records import LEADER, record
from tests.support.shell import ROOT, tms

LIBRARY = "store/native/_iso2709.abi3.so"


@pytest.fixture
def compiler(installed):
    if not Path(sysconfig.get_path("include"), "Python.h").exists():
        pytest.skip("Python's headers are not installed")
    return installed("cc")


@pytest.fixture
def encode_usual(compiler, tmp_path):
    """The function, compiled anew with every warning as an error."""
    library = tmp_path / "_iso2709.abi3.so"
    compile_library(ROOT / "store/native/_iso2709.c", library, "-Wall", "-Wextra", "-Werror")
    spec = spec_from_file_location("_iso2709", library)
    module = module_from_spec(spec)
    spec.loader.exec_module(module)
    return module.encode_usual


def by_python(packed):
    try:
        return iso2709._encode_any(packed)
    except (BadRecord, UnicodeDecodeError):
        return None


def test_it_agrees_with_python_even_on_damaged_records(encode_usual):
    chance, encoded = random.Random(1), 0
    for _ in range(20_000):
        fields = (f"500 __$a{'é' * chance.randrange(9)}" for _ in range(chance.randrange(4)))
        sound = record(*fields).pack()
        assert encode_usual(sound) == by_python(sound)
        damaged = bytearray(sound)
        for _ in range(chance.randrange(3)):
            at = chance.randrange(len(damaged))
            damaged[at : at + chance.randrange(4)] = chance.choice([b"", b"\x1d", b"\x1e", b"\0", b"\xff", b"7"])  # fmt: skip
        if marc := encode_usual(bytes(damaged)):
            assert marc == by_python(bytes(damaged))
            encoded += 1
    assert 5_000 < encoded < 15_000


@pytest.mark.parametrize(
    ("sizes", "fits"),
    [([9_998], True), ([9_999], False), ([9_998] * 9 + [9_861], True), ([9_998] * 9 + [9_862], False), ([0] * 7_690, True), ([0] * 7_691, False)],
)  # fmt: skip
def test_it_has_the_same_limits(encode_usual, sizes, fits):
    packed = LEADER.encode() + b"".join(b"\x1e500\x1d" + b"x" * size for size in sizes)
    assert encode_usual(packed) == by_python(packed)
    assert bool(by_python(packed)) == fits


def wheel_in(folder):
    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(folder), versions=["standard"])
    return ZipFile(wheel)


def test_a_wheel_has_it_if_there_is_a_compiler(compiler, tmp_path):
    with wheel_in(tmp_path) as wheel:
        assert LIBRARY in wheel.namelist()
        assert not wheel.filename.endswith("-any.whl")


def test_without_a_compiler_the_wheel_is_pure_and_exports_the_same(home, tmp_path, monkeypatch):
    usual = tms(home.path, "export", "DEMO", "--format", "marc").stdout
    monkeypatch.setenv("CC", "no-such-compiler")
    with wheel_in(tmp_path) as wheel:
        assert LIBRARY not in wheel.namelist()
        assert wheel.filename.endswith("-any.whl")
        wheel.extractall(tmp_path / "pure")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path / "pure"))
    assert tms(home.path, "export", "DEMO", "--format", "marc").stdout == usual != ""

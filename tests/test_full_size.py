"""The whole of the Library of Congress's 250,000 records, where every boundary has its true size."""

import gzip
import lzma
import shutil

from tests.support.shell import tms


def test_a_load_of_them_all_is_sound(shared_data, tmp_path):
    folder, whole = shared_data / "catalog", tmp_path / "all.mrc"
    with whole.open("wb") as file:
        for path in [
            folder / "loc-books-general.mrc.gz",
            *sorted(folder.glob("loc-books-?.mrc.xz")),
        ]:
            with (gzip if path.suffix == ".gz" else lzma).open(path) as part:
                shutil.copyfileobj(part, file)
    home = tmp_path / "home"
    try:
        assert tms(home, "load", "ALL", whole, timeout=600).stdout.startswith("ALL has 250000")
        assert tms(home, "check", "ALL", timeout=600).stdout == "ALL is sound: 250000 records.\n"
        assert (
            tms(home, "urbandoc", "search", "ALL", "(EVANGELICALISM)", "--count").stdout == "30\n"
        )
    finally:
        shutil.rmtree(tmp_path)  # half a gigabyte

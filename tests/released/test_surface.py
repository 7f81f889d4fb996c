"""Programs written against a release keep working. Never take anything out of a release's surface.txt."""

from pathlib import Path

import pytest

from tests.released.surface import breaks, from_text, surface


def test_all_that_the_second_release_made_public_is_still_there():
    promised = from_text((Path(__file__).parent / "second_release" / "surface.txt").read_text(encoding="utf-8"))
    assert "[--out=]" in promised["usage-term run"]
    assert list(breaks(promised, surface())) == []


@pytest.mark.parametrize(
    ("today", "found"),
    [
        ("f(): [a] [b] [new] * [other] [c]\ng(): x", []),
        ("g(): a [b] * [c]", ["f() is gone"]),
        ("f(): a [b]", ["f() has lost c"]),
        ("f(): a b * [c] d", ["f() requires b", "f() requires d"]),
        ("f(): a [new] [b] * [c]", ["f() takes its arguments in another order"]),
        ("f(): a * [b] [c]", ["f() takes its arguments in another order"]),
    ],
)
def test_additions_pass_and_breaks_are_found(today, found):
    assert list(breaks(from_text("f(): a [b] * [c]"), from_text(today))) == found

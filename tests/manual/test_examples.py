import re

import pytest
from manual.examples import PAGES, agree, as_shown, run_page, update_page
from support import PROJECT

PAGE = """\
<!-- file: greeting.txt -->
```text
hello
```

```console
$ cat \\
    greeting.txt
goodbye
$ seq 9
0
...
0
```

<!-- slow -->
```pycon
>>> 1 + 1
3
```
"""


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_page_shows_the_real_output(page):
    different = [str(example) for example in run_page(page, slow=False) if not example.holds]
    assert not different, "\n".join(
        [*different, "`make test-manual FLAGS=--update` rewrites them."]
    )


def test_every_picture_is_shown_and_small():
    text = "".join(page.read_text() for page in PAGES)
    pictures = list(PROJECT.glob("docs/figures/*"))
    assert {path.name for path in pictures} == set(re.findall(r"figures/([\w-]+\.png)\)", text))
    assert max(path.stat().st_size for path in pictures) < 50_000


@pytest.mark.parametrize(
    ("shown", "real", "expected"),
    [
        ("BP  0.776003094", "BP 0.776003095", True),
        ("BP 0.776003094", "BP 0.776003096", False),
        ("error 1e-09.", "error 2e-09.", True),
        ("error 1e-09.", "error 1e-08.", False),
        ("off by 8.9e-17", "off by 1.1e-16", True),
        ("girth 8", "girth 9", False),
        ("BP 0.5", "MAP 0.5", False),
        ("0.5", "0.5 0.5", False),
    ],
)
def test_only_spacing_and_a_last_digit_may_differ(shown, real, expected):
    assert agree(shown, real) == expected


def test_an_elision_does_not_show_a_line_twice():
    assert as_shown("a\nb\n", ["a", "b", "...", "b"]) == ["a", "b", "..."]


def test_a_wrong_output_is_found_and_rewritten(tmp_path):
    page = tmp_path / "page.md"
    page.write_text(PAGE)
    assert [example.holds for example in run_page(page, slow=False)] == [False, False]
    update_page(page, run_page(page, slow=True))
    corrected = PAGE.replace("goodbye", "hello").replace("0\n...\n0", "1\n...\n9")
    assert page.read_text() == corrected.replace("\n3\n", "\n2\n")


def test_a_command_that_fails_is_never_taken_for_an_output(tmp_path):
    page = tmp_path / "page.md"
    page.write_text("```console\n$ ldpcstat describe missing.alist\n...\n```\n")
    with pytest.raises(RuntimeError, match="exited with 2"):
        run_page(page, slow=False)

"""A later build executes just the pages that a change can affect, and leaves nothing out of date."""

import json

from nbformat.v4 import new_markdown_cell
from toy_book import build, built, html_of, list_every_page, outputs_of, write_page

SHOW = 'from repro.presentation import open_chapter\nopen_chapter("toy", {{}}).show({})'
READ_PAGE = (
    "import json\nprint(''.join(json.load(open('page-plain.ipynb'))['cells'][0]['source']).split()[-1])"
)
EVERY_PAGE = ["helped", "plain", "reader", "stock"]


def names_in(project, folder):
    return sorted(path.name for path in (project.root / "_build" / folder).iterdir())


def test_just_the_right_pages_are_executed_again(toy):
    list_every_page(toy)
    toy.write_notebook("toy", [new_markdown_cell("# A toy")])
    toy.write("book/gear.py", "MESH = 57")
    write_page(toy, "stock", SHOW.format('"Table 1"'), prose="Cod grow.")
    write_page(toy, "plain", "print(1 + 1)", prose="Haddock")
    write_page(toy, "reader", READ_PAGE)
    write_page(toy, "helped", "import gear\nprint(gear.MESH)")
    assert built(toy) == EVERY_PAGE
    first_cache = names_in(toy, ".jupyter_cache")

    toy.edit("book/page-stock.ipynb", "Cod grow.", "Cod grow fast.")
    result = build(toy)
    assert (result.returncode, result.executed) == (0, [])
    assert "0 added, 1 changed" in result.said
    assert "Cod grow fast." in html_of(toy, "stock")
    assert ">225.0<" in html_of(toy, "stock")
    assert "2,225,cod" in toy.read("_build/html/_exhibits/toy-table-1.csv")
    download = json.loads(toy.read("_build/html/_sources/book/page-stock.ipynb"))
    assert "text/html" in download["cells"][-1]["outputs"][0]["data"]

    toy.edit("book/page-plain.ipynb", "Haddock", "Pollock")
    toy.edit("book/gear.py", "57", "64")
    assert built(toy) == ["helped", "reader"]
    assert outputs_of(toy, "reader") + outputs_of(toy, "helped") == ["Pollock", "64"]

    toy.edit("book/page-plain.ipynb", "1 + 1", "1 + 2")
    assert built(toy) == ["plain", "reader"]
    assert outputs_of(toy, "plain") == ["3"]
    assert names_in(toy, ".jupyter_cache") == first_cache

    toy.edit("src/repro/documents/toy.py", "GROWTH = 1.5", "GROWTH = 2.5")
    assert built(toy) == EVERY_PAGE
    assert ">625.0<" in html_of(toy, "stock")
    assert "2.5" in toy.read("_build/html/_code/repro.documents.toy.html")

    toy.write("data/toy/start.txt", "10")
    assert built(toy) == EVERY_PAGE
    assert "2,62.5,cod" in toy.read("_build/html/_exhibits/toy-table-1.csv")
    (last_cache,) = names_in(toy, ".jupyter_cache")
    assert [last_cache] != first_cache


def test_a_newly_installed_package_starts_a_new_cache(toy):
    list_every_page(toy)
    toy.write("book/toy.md", "# A toy")
    (toy.root / "book/toy.ipynb").unlink()
    toy.write("_build/.jupyter_cache/mine/notes.txt", "Not one of the book's caches.")
    write_page(toy, "plain")
    assert built(toy) == ["plain"]
    toy.write(
        "src/netmender-1.0.dist-info/METADATA", "Metadata-Version: 2.1\nName: netmender\nVersion: 1.0\n"
    )
    assert built(toy) == ["plain"]
    assert len(names_in(toy, ".jupyter_cache")) == 2
    assert "mine" in names_in(toy, ".jupyter_cache")


def test_links_and_files_follow_an_exhibit_from_page_to_page(toy):
    list_every_page(toy)
    toy.write_notebook("toy", [new_markdown_cell("# A toy")])
    toy.write("book/page-links.md", "# Links\n\nSee [the table](#toy-table-1).")
    write_page(toy, "first", SHOW.format('"Table 1", "Figure 1"'))
    built(toy)
    assert 'href="page-first.html#toy-table-1"' in html_of(toy, "links")
    assert "base64" not in html_of(toy, "first")
    assert names_in(toy, "html/_exhibits") == [
        "toy-figure-1.plotted.csv",
        "toy-figure-1.png",
        "toy-table-1.csv",
    ]

    (toy.root / "book/page-first.ipynb").unlink()
    write_page(toy, "second", SHOW.format('"Table 1"'))
    write_page(toy, "repeat", SHOW.format('"Table 1"'))
    assert built(toy) == ["repeat", "second"]
    write_page(toy, "repeat")
    assert built(toy) == ["repeat"]
    assert 'href="page-second.html#toy-table-1"' in html_of(toy, "links")
    assert names_in(toy, "html/_exhibits") == ["toy-table-1.csv"]
    assert "page-first.html" not in names_in(toy, "html/book")

    assert toy.run("jupyter-book", "clean", "--html", ".").returncode == 0
    assert built(toy) == []
    assert names_in(toy, "html/_exhibits") == ["toy-table-1.csv"]
    assert "repro.documents.toy.html" in names_in(toy, "html/_code")

    write_page(toy, "second")
    for _ in range(2):
        result = build(toy)
        assert result.returncode != 0
        assert "toy-table-1" in result.said


def test_a_new_title_in_the_contents_and_a_new_style_reach_every_page(toy):
    (toy.root / "book/toy.ipynb").unlink()
    for name in ("toy", "b"):
        toy.write(f"book/{name}.md", f"# Page {name}")
    toy.write("_toc.yml", "format: jb-book\nroot: book/toy\nchapters:\n- file: book/a\n- file: book/b\n")
    built(toy)
    toy.edit("_toc.yml", "book/b\n", "book/b\n  title: Bycatch\n")
    built(toy)
    assert "Bycatch" in toy.read("_build/html/book/a.html")
    toy.write("book/_static/book.css", "p { color: teal; }")
    built(toy)
    assert "teal" in toy.read("_build/html/_static/book.css")

"""Folders include from one another in one direction, in the order of docs/architecture.md."""

import graphlib
import re

from places import ROOT

GUIDE = (ROOT / "docs/architecture.md").read_text()


def folders_named(text):
    return re.findall(r"`(\w+)/`", text)


def uses(top):
    """For each folder in `top`, the other folders there that it includes from."""
    found = {}
    for source in (ROOT / top).glob("*/**/*.[ch]"):
        folder = source.relative_to(ROOT / top).parts[0]
        included = re.findall(r'^# *include "([^/"]+)/', source.read_text(), re.MULTILINE)
        found.setdefault(folder, set()).update(set(included) - {folder})
    return found


def test_the_library_follows_the_guides_table():
    allowed, above = {"include": set()}, set()
    for folders, job in re.findall(r"^\| (`\w+/`[^|]*)\|(.*)", GUIDE, re.MULTILINE):
        for folder in folders_named(folders):
            allowed[folder] = set(folders_named(job) if "uses only" in job else above)
        above |= set(folders_named(folders))
    found = uses("libencode")
    assert set(found) == set(allowed)
    assert "base" in found["receiver"]
    for folder, used in found.items():
        assert used <= allowed[folder], folder


def test_the_command_follows_the_guides_list():
    order = folders_named(re.search(r"The command's folders(.*?)\n\n", GUIDE, re.DOTALL)[1])
    found = uses("apps")
    assert order and set(order) < set(found)
    for index, folder in enumerate(order):
        assert found[folder] <= set(order[:index]), folder
    # The subcommands may use one another, but not in a circle, and nothing outside apps/.
    assert set(graphlib.TopologicalSorter(found).static_order()) == set(found)


def test_no_include_climbs_out_of_its_folder():
    """With that, the makefiles' include paths keep clients to the public headers."""
    sources = [source for top in ("libencode", "apps", "filters", "samples", "tools")
               for source in (ROOT / top).rglob("*.[ch]")]
    assert sources
    assert [source for source in sources
            if re.search(r'^# *include ["<].*\.\./', source.read_text(), re.MULTILINE)] == []

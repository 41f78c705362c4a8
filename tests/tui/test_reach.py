"""Every action in core can be reached from the terminal UI.

An import is no use. An action counts only where a chain of definitions, each naming the next,
leads to it from the application; and one action does not vouch for another that it calls.
"""

import ast
import importlib
import pkgutil

import yakkan_core
from tests.support import ROOT
from yakkan_core.actions import ACTIONS


def definitions(sources):
    """For each `module.name` at the top of a module, the dotted names that it uses."""
    uses = {}
    for module, source in sources.items():
        tree = ast.parse(source)
        for node in ast.walk(tree):
            for alias in node.names if isinstance(node, ast.ImportFrom) else ():
                uses[f"{module}.{alias.asname or alias.name}"] = {f"{node.module}.{alias.name}"}
        for node in tree.body:
            targets = getattr(node, "targets", None) or [getattr(node, "target", node)]
            for name in (getattr(one, "id", getattr(one, "name", "")) for one in targets):
                named = (one for one in ast.walk(node) if isinstance(one, ast.Name | ast.Attribute))
                uses[f"{module}.{name}"] = {f"{module}.{dotted(one)}" for one in named}
    return uses


def dotted(node):
    return f"{dotted(node.value)}.{node.attr}" if hasattr(node, "attr") else getattr(node, "id", "")


def reached(uses, start, ends):
    found, pending = set(), [start]
    while pending:
        name = pending.pop()
        if name in found:
            continue
        found.add(name)
        owner, _, attribute = name.rpartition(".")
        if name in uses and name not in ends:
            pending += uses[name]
        elif name not in uses and len(uses.get(owner, ())) == 1:  # of an imported module
            pending += [one for one in (f"{min(uses[owner])}.{attribute}",) if one in uses]
    return found & ends


def test_only_use_counts():
    sources = {
        "core": "def used(): inner()\ndef inner(): ...\ndef idle(): ...\ndef imported(): ...",
        "ui": "from core import used, idle, imported\ndef App(): used()\ndef dead(): idle()",
    }
    ends = {"core.used", "core.inner", "core.idle", "core.imported"}
    assert reached(definitions(sources), "ui.App", ends) == {"core.used"}


def test_every_action_can_be_reached():
    for module in pkgutil.walk_packages(yakkan_core.__path__, "yakkan_core."):
        importlib.import_module(module.name)
    sources = {
        ".".join(path.relative_to(ROOT / layer).with_suffix("").parts).removesuffix(
            ".__init__"
        ): path.read_text(encoding="utf-8")
        for layer in ("core", "tui")
        for path in (ROOT / layer).rglob("*.py")
    }
    actions = {f"{one.__module__}.{name}" for name, one in ACTIONS.items()}
    found = reached(definitions(sources), "yakkan_tui.app.YakkanApp", actions)
    assert sorted(actions - found) == []

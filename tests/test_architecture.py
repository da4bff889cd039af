"""Imports run one way."""

import ast
from graphlib import TopologicalSorter
from pathlib import Path

PACKAGE = Path(__file__).parent.parent / "bddeval"
LAYERS = "errors support kernel circuit metrics formats weights question generators backends algorithms".split()
LAYERS += "solve engines analysis cost exporting library reports search study installed cli".split()


def imports():
    graph = {}
    for path in PACKAGE.rglob("*.py"):
        nodes = [node for node in ast.walk(ast.parse(path.read_text())) if isinstance(node, ast.ImportFrom)]
        names = [f"{n.module}{end}" for n in nodes for alias in n.names for end in ("", f".{alias.name}")]
        graph[".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts)] = set(names)
    return {module: names & graph.keys() for module, names in graph.items() if not module.startswith("bddeval.__")}


def test_no_layer_imports_a_later_one():
    def rank(module):
        return LAYERS.index(module.split(".")[1])

    assert [(module, name) for module, names in imports().items() for name in names if rank(name) > rank(module)] == []


def test_no_cycles():
    graph = imports()
    assert set(TopologicalSorter(graph).static_order()) == set(graph)


def test_architecture_page_names_every_layer():
    page = (PACKAGE.parent / "docs/architecture.md").read_text()
    assert [layer for layer in LAYERS if f"| `{layer}" not in page] == []

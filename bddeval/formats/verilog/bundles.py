"""Connects an interface to the port of an instance, signal by signal."""

from collections.abc import Sequence

from pyverilog.vparser import ast

from bddeval.circuit.netlist import Place
from bddeval.errors import InputError
from bddeval.formats.template import Template
from bddeval.formats.verilog import syntax
from bddeval.formats.verilog.declarations import given_value
from bddeval.formats.verilog.expansion import Expansion, overridable
from bddeval.formats.verilog.interfaces import Bundle
from bddeval.formats.verilog.scope import Given, Scope
from bddeval.formats.verilog.syntax import Connection, Expression, kind_of


def _named_bundle(expansion: Expansion, node: Expression, scope: Scope) -> tuple[Expression, Bundle] | None:
    """Its name without the modport that may follow it, and the bundle."""
    name = node.var if kind_of(node) == "Member" else node
    owner = scope.owner(name.name) if kind_of(name) == "Identifier" else None
    inside = owner.names[name.name] if owner else None
    bundle = expansion.bundles.get(inside) if isinstance(inside, Scope) else None
    return (name, bundle) if bundle and (name is node or node.name in bundle.interface.modports) else None


def bundle_overrides(expansion: Expansion, instance: syntax.Instance, scope: Scope) -> dict[str, Given]:
    """A port's interface takes the parameters of the one that it is connected to."""
    place, given = instance.place, instance.connections
    ports = expansion.definitions.ports(instance.module, place)
    connected = {name or port: node for port, (name, node) in zip(ports, given, strict=False)}
    connected |= {name: node for name, node in given if name}
    if syntax.EVERY_PORT in connected:
        connected = {port: ast.Identifier(port, lineno=place) for port in ports if isinstance(port, str)} | connected
    overrides = {}
    for port, node in connected.items():
        if port in ports and (found := _named_bundle(expansion, node, scope)):
            for name in overridable(found[1].interface.module):
                value = given_value(expansion.procedures, ast.Identifier(name, lineno=place), found[1].scope, place)
                overrides[f"{port}.{name}"] = value
    return overrides


def bundle_connections(
    expansion: Expansion, given: Sequence[Connection], template: Template, scope: Scope
) -> list[Connection]:
    connections = []
    for port, node in given:
        pins = [name for name, pin in template.pins.items() if pin.bundle == port]
        if not pins:
            connections.append(Connection(port, node))
        elif node is not None and (found := _named_bundle(expansion, node, scope)):
            connections += [
                Connection(pin, syntax.Member(found[0], pin.rpartition(".")[2], node.lineno)) for pin in pins
            ]
        else:
            place: Place = template.place if node is None else node.lineno
            raise InputError(f"port {port} of {template.name} takes an interface", *place, "Connect one.")
    return connections

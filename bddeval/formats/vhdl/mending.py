"""Rewrites what GHDL's synthesis would misread, and warns of the rest. Lines keep their numbers."""

import re
from collections.abc import Mapping, Sequence

from bddeval.errors import InputError
from bddeval.formats.template import Remarks
from bddeval.formats.vhdl.outline import own_libraries
from bddeval.formats.vhdl.sources import Source
from bddeval.support.text import listing

_NOISE = r"""--.*|/\*(?s:.*?)(?:\*/|\Z)|'.'|"[^"\n]*+\""""
_ATTRIBUTE = re.compile(rf"(?i){_NOISE}|\battribute\s+(?P<name>\w+)\s+of\b(?:{_NOISE}|[^;])*+;?")
_PORT_PART = re.compile(rf"(?i){_NOISE}|\bport\b|[()]|\binout\b")
_ARCHITECTURE = re.compile(r"(?i)\barchitecture\s+(\w+)\s+of\s+(\w+)")
_NUMERIC_STD = r"(?i)\bieee\.numeric_std\.all\s*;"
_BINDING = re.compile(r"\bentity\s+(?:\w+\s*\.\s*)?(\w+)\s*\(\s*(\w+)\s*\)")

# A signed value that is narrowed keeps its sign bit, which GHDL's synthesis cuts off.
_RESIZING = """library ieee; use ieee.numeric_std.all;
package bddeval_resizing is
  function bddeval_resize(arg : signed; new_size : natural) return signed;
  function bddeval_resize(arg, size_res : signed) return signed;
  function bddeval_resize(arg : unsigned; new_size : natural) return unsigned;
  function bddeval_resize(arg, size_res : unsigned) return unsigned;
end;
package body bddeval_resizing is
  function bddeval_resize(arg : signed; new_size : natural) return signed is
    variable result : signed(new_size - 1 downto 0) := resize(arg, new_size);
  begin
    if 0 < new_size and new_size < arg'length then result(new_size - 1) := arg(arg'left); end if;
    return result;
  end;
  function bddeval_resize(arg, size_res : signed) return signed is
  begin return bddeval_resize(arg, size_res'length); end;
  function bddeval_resize(arg : unsigned; new_size : natural) return unsigned is
  begin return resize(arg, new_size); end;
  function bddeval_resize(arg, size_res : unsigned) return unsigned is
  begin return resize(arg, size_res'length); end;
end;
"""


def mended(sources: Sequence[Source], top: str, architecture: str | None, remarks: Remarks) -> list[Source]:
    """`architecture` is the one of the top entity that the user asks for."""
    queried = {name for source in sources for name in re.findall(r"'\s*(\w+)", source.code)}
    unused = _unused_architectures(sources, top, architecture, remarks)
    results = []
    for source in sources:
        text = _without_architectures(_without_inout(_without_hints(source.text, queried)), unused)
        for library in own_libraries(source.code):
            text = re.sub(rf"(?i)\b{library}(?=\s*\.)|(?<=library )\s*{library}\b", "work", text)
        results.append(source._replace(text=_with_true_resize(text) if _resizes_signed(source.code) else text))
    return results + [Source.of(_RESIZING, sources[0].path)] * any(_resizes_signed(s.code) for s in sources)


def cautions(sources: Sequence[Source]) -> list[str]:
    paths = [source.path for source in sources if re.search(r"\battribute\s+init\s+of\b", source.code)]
    return [f"{path} has an INIT attribute, which is ignored. Only the generic counts" for path in paths]


def _without_hints(text: str, queried: set[str]) -> str:
    """Attributes that nothing reads are for a vendor's tools, and some of them stop GHDL."""

    def kept(match: re.Match[str]) -> str:
        return match[0] if match["name"] is None or match["name"].lower() in queried else "\n" * match[0].count("\n")

    return _ATTRIBUTE.sub(kept, text)


def _without_inout(text: str) -> str:
    """Such a port is mostly an output that is also read, and GHDL leaves it unconnected."""
    depth: int | None = None  # of brackets, within a port clause

    def replaced(match: re.Match[str]) -> str:
        nonlocal depth
        word = match[0].lower()
        if word == "port":
            depth = 0
        elif depth is not None and word in "()":
            depth = depth + (1 if word == "(" else -1) or None
        return "buffer" if word == "inout" and depth else match[0]

    return _PORT_PART.sub(replaced, text)


def _resizes_signed(code: str) -> bool:
    """Not where another package, or the file itself, has a resize too."""
    is_rivalled = re.search(r"\b(function\s+resize|(fixed|float)_\w*pkg|numeric_std_unsigned|numeric_bit)\b", code)
    return bool(not is_rivalled and all(re.search(word, code) for word in (_NUMERIC_STD, r"\bresize\b", r"\bsigned\b")))


def _with_true_resize(text: str) -> str:
    text = re.sub(_NUMERIC_STD, r"\g<0> use work.bddeval_resizing.all;", text)
    return re.sub(r"(?i)(?<![\w.])resize(?=\s*\()", "bddeval_resize", text)


def _without_architectures(text: str, unused: Mapping[str, set[str]]) -> str:
    """They go to an entity that nothing uses."""
    return _ARCHITECTURE.sub(lambda m: m[0] + "_unused" * (m[1].lower() in unused.get(m[2].lower(), ())), text)


def _unused_architectures(
    sources: Sequence[Source], top: str, asked: str | None, remarks: Remarks
) -> dict[str, set[str]]:
    """Where none is named, the standard takes the last, and GHDL's synthesis the first."""
    code = "\n".join(source.code for source in sources)
    offered: dict[str, list[str]] = {}
    for name, entity in _ARCHITECTURE.findall(code):
        offered.setdefault(entity, []).append(name)
    if asked is not None and asked not in offered.get(top, ()):
        remedy = f"Choose from {listing(offered.get(top, ()))}."
        raise InputError(f"{top} has no architecture {asked}", sources[0].path, remedy=remedy)
    unused = {}
    for entity, names in offered.items():
        if len(set(names)) < 2:
            continue
        named = {name for bound, name in _BINDING.findall(code) if bound == entity and entity != top}
        default = asked if asked and entity == top else names[-1]
        unused[entity] = set(names) - named - {default}
        choice = f"{entity} has the architectures {listing(names)}"
        if entity == top and not asked:
            remarks.notes.append(f"{choice}, and the last is read; --top '{top}({names[0]})' names another")
        elif entity != top and _is_left_to_default(entity, code):
            if named - {default}:
                remarks.warnings.append(f"{choice}, and GHDL may take any where an instance names none")
            else:
                remarks.notes.append(f"{choice}, and the last is read")
    return unused


def _is_left_to_default(entity: str, code: str) -> bool:
    if re.search(rf":\s*entity\s+(?:\w+\s*\.\s*)?{entity}\b\s*+(?!\()", code):
        return True
    is_bound = re.search(rf":\s*{entity}\s+use\s+entity\b[^;]*\([^;]*;(?!\s*end\s+for\b)", code)
    return not is_bound and bool(re.search(rf":\s*(?:component\s+)?{entity}\s+(?:generic|port)\s+map\b", code))

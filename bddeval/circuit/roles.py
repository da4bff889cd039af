"""What a port's name says that it is for."""

import re
from functools import lru_cache

from bddeval.circuit.ports import Word

WIDEST_MODE = 8

# As text, since most runs need few of them and compiling all would slow the start.
_PARTS = r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+"
_AFFIXES = frozenset("i o in out n io".split())
_CLOCK = r"[a-z]*(clk|clock)[a-z]*|ck"
_GATING = r"[a-z]*(en|ena|enable|gate|sel|select)n?|ce"
_CLEAR = r"[as]?(clr|clear)n?"
_RESET = rf"[ahinps]{{0,2}}(rst|reset)[bin]{{0,2}}|{_CLEAR}"
_POWER = r"v(dd|ss|cc|ccd|ssd|pwr|gnd|pb|nb)|gnd"
_CONTROL_BIT = rf"{_CLOCK}|{_RESET}|start|go|t?(valid|ready)|vld|rdy|{_POWER}"
_ENABLE = r"n?(en|ena|enable)[bn]?|ce"
_CONTROL_WORD = rf"{_ENABLE}|oe|mode"
_SELECTOR = r"sel|select|op|opcode|ctrl|control|cfg|config"
_SETTING = r"mask|conf|config|configuration|cfg|prec|precision|level|accuracy|ctrl|control|mode"
_DIVIDEND = r"dividend|num|numer|numerator"
_DIVISOR = r"divisor|divider|den|denom|denominator"
_HANDSHAKE = r"t?(valid|ready)|vld|rdy|done|busy|ack"
_LOAD = r"load|ld|init"
_START = rf"start|go|t?valid|vld|{_LOAD}|begin|req|request|trig|trigger|stb|strobe|new|first|run"
_READY = r"t?ready|rdy|ack"
_DONE = r"done|end|fin|finish|finished|complete|completed|eoc"
_VALID = r"t?valid|vld"
_ACTIVE_LOW = r"n|ni|no|n(rst|reset|en|ena|enable)|[a-z]*(rst|reset|clr|clear|en|ena|enable)(n|b|ni)"
_CARRY = r"c(i|in|o|out|y|yin|yout)|(carry|borrow)(in|out)?|b(in|out)"
_GENERIC = r"[a-z]?|pi|in|inp|input|din|data|op|[a-z]in?|in[a-z]"
_FLAG = r"z|zf|zero|ov|ovf|ovfl|of|overflow|underflow|neg|negative|parity|err|error|flag|eq|equal|sat"


def _parts(word: Word) -> list[str]:
    """`i_rstN` has i, rst and n."""
    return [part.lower() for part in re.findall(_PARTS, word.name)]


def _has_part(word: Word, pattern: str) -> bool:
    return _name_has_part(word.name, pattern)


@lru_cache(maxsize=4096)
def _name_has_part(name: str, pattern: str) -> bool:
    return any(re.fullmatch(pattern, part.lower()) for part in re.findall(_PARTS, name))


def is_control(word: Word) -> bool:
    """A clock, reset, enable, start, valid, mode or power input."""
    if word.control or (word.width == 1 and _has_part(word, _CONTROL_BIT)):
        return True
    return word.width <= WIDEST_MODE and _has_part(word, _CONTROL_WORD)


def is_clock_name(name: str) -> bool:
    """Not `clk_en`."""
    return _name_has_part(name, _CLOCK) and not _name_has_part(name, _GATING)


def is_clock(word: Word) -> bool:
    return word.width == 1 and is_clock_name(word.name)


def is_reset_name(name: str) -> bool:
    return _name_has_part(name, _RESET)


def is_reset(word: Word) -> bool:
    return word.width == 1 and is_reset_name(word.name)


def is_clear(word: Word) -> bool:
    """A reset that may be meant for an accumulator alone."""
    return word.width == 1 and _has_part(word, _CLEAR)


def is_start(word: Word) -> bool:
    """An input that hands operands to a circuit with state."""
    return word.width == 1 and _has_part(word, _START)


def is_load(word: Word) -> bool:
    """A start that may have to come an edge before another."""
    return word.width == 1 and _has_part(word, _LOAD)


def is_enable(word: Word) -> bool:
    return word.width == 1 and _has_part(word, _ENABLE)


def is_ready(word: Word) -> bool:
    return word.width == 1 and _has_part(word, _READY)


def is_busy(word: Word) -> bool:
    return word.width == 1 and _has_part(word, "busy")


def rank_as_done(word: Word) -> int:
    """Of an output: 2 for `done`, 1 for `out_valid`, which beside a `done` is only a flag, and else 0."""
    if word.width > 1:
        return 0
    return 2 if _has_part(word, _DONE) else int(_has_part(word, _VALID))


def active_level(word: Word) -> int:
    """0 for `rst_n`."""
    return 0 if _has_part(word, _ACTIVE_LOW) else 1


def is_supply_name(name: str) -> bool:
    return re.fullmatch(rf"{_POWER}|[a-z]*pwr[a-z]*|v[np]w", name.lower()) is not None


def may_steer(word: Word) -> bool:
    """An input that one might tie so that a register is loaded."""
    return (word.width == 1 or is_control(word) or is_selector(word)) and not is_reset(word)


def is_selector(word: Word) -> bool:
    """A mode input where it has no partner, but an operand of a multiplexer or an ALU. `op_a` and `op1` are neither."""
    core = [part for part in _parts(word) if part not in _AFFIXES]
    is_numbered = any(character.isdigit() for character in word.name)
    named = len(core) == 1 and not is_numbered and re.fullmatch(_SELECTOR, core[0])
    return word.width <= WIDEST_MODE and bool(named or (word.width == 1 and {"sel", "select"} & set(core)))


def is_setting(word: Word) -> bool:
    """Such as `keep_mask`. It may be of any width, so it is an operand where there are not two others."""
    return _has_part(word, _SETTING)


def rank_in_quotient(word: Word) -> int:
    """-1 for a dividend's name, 1 for a divisor's, and 0 for any other."""
    return _has_part(word, _DIVISOR) - _has_part(word, _DIVIDEND)


def is_handshake(word: Word) -> bool:
    return word.width == 1 and (word.control or _has_part(word, _HANDSHAKE))


def is_carry(word: Word) -> bool:
    """`cin`, `c_out`, `carry` or `borrow`. A bare `c` may be anything."""
    parts = _parts(word)
    spelt_apart = parts[:1] == ["c"] and re.fullmatch(_CARRY, "".join(parts))
    return word.width == 1 and bool(spelt_apart or _has_part(word, _CARRY))


def may_be_carry(word: Word) -> bool:
    return is_carry(word) or (word.width == 1 and [part for part in _parts(word) if part not in _AFFIXES] == ["c"])


def says_nothing(word: Word) -> bool:
    """As `x`, `in3` and `pi16` do."""
    return re.fullmatch(_GENERIC, "".join(_parts(word))) is not None


def is_sum(word: Word) -> bool:
    return bool({"s", "sum"} & set(_parts(word)))


def is_flag(word: Word) -> bool:
    return word.width == 1 and _has_part(word, _FLAG)


def rank_by_name(word: Word) -> int:
    """Where a word is likely to stand in a number: higher for a higher place."""
    parts = set(_parts(word))
    if may_be_carry(word):
        return 2
    return bool(parts & {"hi", "high", "msb", "upper", "h"}) - bool(parts & {"lo", "low", "lsb", "lower", "l"})


def is_just_below(bit: Word, word: Word) -> bool:
    """As `s0` is for `s[8:1]`."""
    index = word.indices[0] - 1
    return index < word.indices[-1] and bit.name.casefold() in (
        f"{word.name}{gap}{index}".casefold() for gap in ("", "_")
    )

"""R objects in R's own binary form ("R Internals", section 1.8), for the kinds that rdata cannot write."""

import math
import struct

NA = -(2**31)
_END = struct.pack(">i", 254)


def whole(*numbers):
    return struct.pack(f">{len(numbers)}i", *numbers)


def _text(text):
    return whole(9, -1) if text is None else whole(9 | 1 << 15, len(text.encode())) + text.encode()


def _symbol(name):
    return whole(1) + _text(name)


def _pairs(named):
    return b"".join(whole(2 | 1 << 10) + _symbol(name) + value for name, value in named.items()) + _END


def _vector(kind, length, content, attributes):
    named = {name.strip("_").replace("_", "."): value for name, value in attributes.items()}
    flags = kind | ("class" in named) << 8 | bool(named) << 9
    return whole(flags, length) + content + (_pairs(named) if named else b"")


def integers(values, kind=13, **attributes):
    return _vector(kind, len(values), whole(*(NA if value is None else value for value in values)), attributes)


def reals(values, **attributes):
    content = struct.pack(f">{len(values)}d", *(math.nan if value is None else value for value in values))
    return _vector(14, len(values), content, attributes)


def texts(*values):
    return _vector(16, len(values), b"".join(map(_text, values)), {})


def listed(*values, **attributes):
    return _vector(19, len(values), b"".join(values), attributes)


def named_list(**values):
    return listed(*values.values(), names=texts(*values))


def frame(rows, **columns):
    about = {"names": texts(*columns), "class_": texts("data.frame"), "row_names": integers([None, -rows])}
    return listed(*columns.values(), **about)


def compact(form, state, **attributes):
    about = whole(2) + _symbol(form) + whole(2) + _symbol("base") + whole(2) + integers([13]) + _END
    return whole(238) + about + state + _pairs({name.strip("_"): value for name, value in attributes.items()})


def sequence(length):
    return compact("compact_intseq", reals([length, 1, 1]))


def function():
    """With no arguments and no attributes, in the global environment."""
    return whole(3 | 1 << 10, 253) + _END + _symbol("x")


def rds(content):
    return b"X\n" + whole(3, 0x40300, 0x30500, 5) + b"UTF-8" + content


def workspace(**objects):
    return b"RDX3\n" + rds(_pairs(objects))

"""One vocabulary for what an argument, a setting or an option may be.

A `Limit` says what a value may be. `limit.check(name, value)` holds a Python value to it, and
`limit.read(name, value)` a value from a config or a command line, where numbers may be text. Both
give the value as the package uses it, or refuse it as "NAME is VALUE; it must be …".

    numbers.py      Number, Whole, PowerOfTwo, and the usual ones such as Positive
    arrays.py       ArrayOf
    words.py        OneOf, Flag, Text, Function
    combined.py     Maybe, Either, Several, Fixed
    annotations.py  the limit that an annotation stands for, `@checked`, and a config's Section
"""

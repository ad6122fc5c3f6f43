"""What a method does with a null when its body is not in the sources.

`by_contract` knows the documented behaviour of the JDK, Spring, Apache Commons, Guava and Hutool: `"a".equals(null)` is
false, and `Assert.hasText(null, ...)` throws. `by_name` is for any other method, and only guesses. The patterns here
are matched against the names of methods and nothing else.
"""

import re
from collections.abc import Sequence
from typing import NamedTuple

from cfgprob.frontends.effects import NOT_NULL, NULL

# Besides NULL and NOT_NULL, a value is a Python bool or int, None for "unknown", or one of these two.
EMPTY_OPTIONAL = "empty Optional"
DOUBTFUL = "doubtful"  # unknown, but unseen code made it from a null, so it may well tell of that null

NULL_POINTER = "java.lang.NullPointerException"
ANY_EXCEPTION = "java.lang.RuntimeException"  # stands for an exception whose type cannot be told
HALT = "halt"  # stands in place of an exception if the program ends
_ARGUMENT = "java.lang.IllegalArgumentException"
_STATE = "java.lang.IllegalStateException"
_ASSERTION = "java.lang.AssertionError"


class Result(NamedTuple):
    """How a call or an expression ends, for what is known of the values that go into it."""

    value: object = None
    thrown: str = ""  # if it is sure not to complete: the exception's qualified name, or HALT


class Call(NamedTuple):
    """A call of a method whose body cannot be seen."""

    name: str
    owner: str  # the simple name of the class that it is called on or imported from; "" if that is not known
    receiver: object  # the value of the object that it is called on
    arguments: Sequence[object]
    is_bare: bool  # nothing stands before the name
    is_statement: bool  # its value is not used


# For each class of guards and each method: the first argument that it refuses, and what it then throws.
_GUARDS: dict[str, dict[str, tuple[object, str]]] = {
    "Assert": {
        **dict.fromkeys(("notNull", "hasText", "hasLength", "notEmpty", "notBlank"), (NULL, _ARGUMENT)),
        "isTrue": (False, _ARGUMENT),
        "isFalse": (True, _ARGUMENT),
        "state": (False, _STATE),
    },
    "Validate": {
        **dict.fromkeys(("notNull", "notEmpty", "notBlank", "noNullElements"), (NULL, NULL_POINTER)),
        "isTrue": (False, _ARGUMENT),
        "validState": (False, _STATE),
    },
    "Preconditions": {"checkArgument": (False, _ARGUMENT), "checkState": (False, _STATE)},
    "Verify": {"verifyNotNull": (NULL, ANY_EXCEPTION), "verify": (False, ANY_EXCEPTION)},
    "Assertions": {
        "assertNotNull": (NULL, _ASSERTION),
        "assertTrue": (False, _ASSERTION),
        "assertFalse": (True, _ASSERTION),
    },
}
# The classes of static tests that accept a null, and what each of their methods then returns.
_NULL_SAFE = frozenset(
    {"StringUtils", "CollectionUtils", "ObjectUtils", "MapUtils", "ArrayUtils", "BooleanUtils", "NumberUtils"}
    | {"Strings", "TextUtils", "StrUtil", "CharSequenceUtil", "CollUtil", "CollectionUtil", "MapUtil", "ObjectUtil"}
)
_ANSWERS_TO_NULL = {
    **dict.fromkeys(("isEmpty", "isBlank", "isNullOrEmpty", "isNotTrue", "isNotFalse"), True),
    **dict.fromkeys(("isNotEmpty", "isNotBlank", "hasText", "hasLength", "isTrue", "isFalse"), False),
    **dict.fromkeys(("isNumeric", "isDigits", "isCreatable", "isParsable"), False),
}
_NULL_TESTS = {"isNull": True, "nonNull": False, "isNotNull": False}  # every object gives the other answer
_EQUALS = ("equals", "equalsIgnoreCase", "equal", "nullSafeEquals")
_OF_EMPTY_OPTIONAL = {
    "isPresent": Result(False),
    "isEmpty": Result(True),
    **dict.fromkeys(("map", "flatMap", "filter"), Result(EMPTY_OPTIONAL)),
    **dict.fromkeys(("get", "orElseThrow"), Result(thrown=ANY_EXCEPTION)),
}
# The static methods of the JDK that are often called through a variable, as in `thread.sleep(10)`.
_NUMBER_STATICS = ("valueOf", "parseInt", "parseLong", "parseDouble", "parseBoolean", "toHexString", "compare")
_STATIC = {
    "String": ("valueOf", "format", "join", "copyValueOf"),
    "Thread": ("sleep", "currentThread", "interrupted", "yield"),
    "Calendar": ("getInstance",),
    "Class": ("forName",),
    **dict.fromkeys(("Integer", "Long", "Double", "Boolean"), _NUMBER_STATICS),
}

_THROWER_NAME = re.compile(
    r"_?(?:(?:re|sneaky)?[tT]hrow(?:[A-Z]\w*)?|fail|fatal\w*|\w+Fatal\w*|abort\w*|panic|die|exit"
    r"|shouldNotReachHere|unreachable|unimplemented|raise\w*)"
)
_THROWS_IF_NAME = re.compile(r"(?:throw|fail)If\w*|\w*False")
_CHECK_NAME = re.compile(r"_?(?:check|assert|require|ensure|verify|validate|guarantee|notNull|nullCheck|isTrue).*")
_ACCEPTS_NULL = ("assertNull", "assertEquals", "assertNotEquals", "assertSame", "requireNonNullElse")


def is_static(owner: str, name: str) -> bool:
    return name in _STATIC.get(owner, ())


def is_object(value: object) -> bool:
    """Tell whether a value is known not to be null."""
    return value not in (None, NULL, DOUBTFUL)


def by_contract(call: Call) -> Result | None:
    """Return what the method's documentation promises, or None if this module does not know the method."""
    name, owner, receiver, arguments, *_ = call
    if receiver is EMPTY_OPTIONAL:
        return _OF_EMPTY_OPTIONAL.get(name, Result())
    if name == "getClass":
        return Result(NOT_NULL)
    if not arguments:
        return None
    first = arguments[0]
    if name in ("requireNonNull", "checkNotNull"):
        return Result(thrown=NULL_POINTER) if first is NULL else Result(NOT_NULL)
    if name in _GUARDS.get(owner, ()):
        refused, thrown = _GUARDS[owner][name]
        return Result(thrown=thrown) if first is refused else Result()
    if owner == "Optional" and name in ("of", "ofNullable") and first is NULL:
        return Result(thrown=NULL_POINTER) if name == "of" else Result(EMPTY_OPTIONAL)
    if len(arguments) == 1 and name in ("equals", "equalsIgnoreCase", "isInstance"):
        return Result(False if first is NULL else None)
    if owner in _NULL_SAFE or owner == "Objects" or (call.is_bare and name in _NULL_TESTS):
        return _null_safe_test(name, arguments)
    return None


def _null_safe_test(name: str, arguments: Sequence[object]) -> Result | None:
    if len(arguments) == 2 and name in _EQUALS:
        return Result(are_same(*arguments) if NULL in arguments else None)
    if len(arguments) != 1:
        return None
    if name in _NULL_TESTS:
        is_null = are_same(arguments[0], NULL)
        return Result(is_null == _NULL_TESTS[name] if isinstance(is_null, bool) else is_null)
    if name in _ANSWERS_TO_NULL:
        return Result(_ANSWERS_TO_NULL[name] if arguments[0] is NULL else None)
    return None


def by_name(call: Call) -> Result:
    """Guess what a method does from its name, in favour of the code that calls it."""
    name, arguments = call.name, call.arguments
    if call.is_statement:
        return Result(thrown=ANY_EXCEPTION if _is_refused(call) else "")
    if _CHECK_NAME.fullmatch(name) and name.endswith(("NotNull", "NonNull", "notNull")) and NULL in arguments[:1]:
        return Result(thrown=ANY_EXCEPTION)
    if call.owner.endswith(("Util", "Utils")) and (result := _null_safe_test(name, arguments)):
        return result
    if NULL in arguments or DOUBTFUL in (call.receiver, *arguments):
        return Result(DOUBTFUL)
    return Result()


def _is_refused(call: Call) -> bool:
    """Guess whether a call that stands as a statement throws."""
    first = call.arguments[0] if call.arguments else None
    if _THROWS_IF_NAME.fullmatch(call.name):
        return first is True or first is NULL
    if _CHECK_NAME.fullmatch(call.name) and not call.name.startswith(_ACCEPTS_NULL):
        return first is False or NULL in call.arguments
    if call.owner.lower().endswith(("log", "logger")):  # `log.error(...)` and `log.fatal(...)` return.
        return False
    return bool(_THROWER_NAME.fullmatch(call.name)) or (call.is_bare and call.name == "error")


def are_same(left: object, right: object) -> object:
    """Return the value of `left == right`."""
    if isinstance(left, int) and isinstance(right, int):  # This takes in booleans.
        return left == right
    if left is NULL and right is NULL:
        return True
    if NULL in (left, right) and (is_object(left) or is_object(right)):
        return False
    return unknown_from(left, right)


def unknown_from(*values: object) -> object:
    """Return the unknown value that is made from these, which is doubtful if one of them is."""
    return DOUBTFUL if DOUBTFUL in values else None

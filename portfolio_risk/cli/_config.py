"""``--config``: a TOML file of options, turned into the words that would have been typed."""

import difflib
import os
import tomllib
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

from portfolio_risk.cli._command import READ, WRITTEN
from portfolio_risk.errors import InputError, check_choice

FLAG = "--config"
LARGEST_FILE = 1 << 20
PATHS = (*READ, *WRITTEN, "out", "acf", "diagnostics")
# Options of which one replaces the others: typing any of them sets aside all those of the file.
ALTERNATIVES = (
    {"weights", "positions", "holdings"},
    {"files", "sample"},
    {"dayfirst", "monthfirst"},
)
# A command's parameters, as the parser has them.
Parameters = Sequence[Any]


def _keys(parameters: Parameters, aliases: bool = True) -> dict[str, Any]:
    """By each key that may stand for it in the file."""
    return {
        flag.lstrip("-").replace("_", "-"): parameter
        for parameter in parameters
        for flag in [f for f in parameter.opts if len(f) > len("-o")][: None if aliases else 1]
        if flag != FLAG
    }


def _typed(words: Sequence[str], parameters: Parameters) -> tuple[dict[str, list[str]], list[str]]:
    """The values typed, by parameter; and the words without ``--config``."""
    by_flag = {flag: p for p in parameters for flag in p.opts if flag.startswith("-")}
    argument = next((p.name for p in parameters if p.param_type_name == "argument"), "")
    typed, kept, rest = dict[str, list[str]](), list[str](), iter(words)
    for word in rest:
        flag, equals, value = word.partition("=")
        parameter, own = by_flag.get(flag), [word]
        if word == "--":
            own += rest
            typed.setdefault(argument, [])
        elif parameter is None:
            typed.setdefault("" if word.startswith("-") and word != "-" else argument, [])
        else:
            if not (equals or parameter.is_flag) and (value := next(rest, "")):
                own.append(value)
            typed.setdefault(parameter.name, []).append(value)
        kept += own * (flag != FLAG)
    return typed, kept


def _load(path: str) -> dict[str, Any]:
    try:
        with open(path, "rb") as file:
            raw = file.read(LARGEST_FILE + 1)
        if len(raw) > LARGEST_FILE:
            raise InputError(f"{path} is too large to be a file of options.")
        return tomllib.loads(raw.decode("utf-16" if raw[:2] == b"\xff\xfe" else "utf-8-sig"))
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    except (tomllib.TOMLDecodeError, UnicodeError, RecursionError) as error:
        advice = "Text goes in quotes, and a Windows path in single quotes."
        raise InputError(f"{path} is not TOML: {error}. {advice}") from None


def _located(text: str, name: str, folder: str) -> str:
    """A path is relative to the file of options. A list such as USD=0.6 is no path."""
    code, equals, path = text.partition("=") if name == "curve" else ("", "", text)
    whole = os.path.join(folder, os.path.expanduser(path))
    bare = name == "candidates" and "." not in text
    listed = name != "curve" and ("=" in text or bare) and not os.path.exists(whole)
    return text if name not in PATHS or listed or text == "-" else code + equals + whole


def _words(key: str, value: Any, parameter: Any, folder: str) -> Iterator[str]:
    flag = max(parameter.opts, key=lambda each: each.lstrip("-") == key)
    if getattr(parameter, "is_flag", False):
        if not isinstance(value, bool):
            raise InputError(f"{key} is {value!r}; write true or false, without quotes.")
        yield from [flag] * value
        return
    items = value if isinstance(value, list) else [value]
    if isinstance(value, Mapping):
        items = [f"{name}={each}" for name, each in value.items()]
    if any(isinstance(each, bool | list | Mapping) for each in items):
        raise InputError(f"{key} takes text or a number, or a list of them.")
    texts = [_located(str(each), parameter.name, folder) for each in items]
    if parameter.param_type_name == "argument":
        yield from (os.path.join(".", text) if text[:1] == "-" != text else text for text in texts)
    elif parameter.multiple and not (parameter.name == "shock" and isinstance(value, Mapping)):
        yield from (f"{flag}={text}" for text in texts)
    else:
        yield f"{flag}={','.join(texts)}"


def _settings(
    content: Mapping[str, Any], name: str, commands: Mapping[str, Callable[[], Parameters]]
) -> dict[str, Any]:
    """The keys for this command: those at the top that it has, and then its own section's."""
    own, shared, section = _keys(commands[name](), aliases=False), {}, dict[str, Any]()
    for given, value in content.items():
        key = given.replace("_", "-")
        if key in commands and isinstance(value, Mapping):
            found = {inner.replace("_", "-"): each for inner, each in value.items()}
            for inner in found:
                check_choice(f"key under [{key}]", inner, _keys(commands[key]()))
            section = found if key == name else section
        elif key in own:
            shared[key] = value
        elif not any(key in _keys(parameters(), False) for parameters in commands.values()):
            if key not in _keys(commands[name]()):
                _refuse_key(key, {k for each in commands.values() for k in _keys(each())})
            shared[key] = value
    return shared | section


def _refuse_key(key: str, known: set[str]) -> None:
    near = difflib.get_close_matches(key.lower(), known, n=1, cutoff=0.0)
    raise InputError(
        f"Unknown key {key!r}. Did you mean {near[0]}? The keys are the options' names."
    )


def with_config(words: list[str], commands: Mapping[str, Callable[[], Parameters]]) -> list[str]:
    """The command line, with the file's options put before those typed, which win."""
    name, parameters = words[0], commands[words[0]]()
    typed, kept = _typed(words[1:], parameters)
    if not (paths := typed.get("config")) or not paths[-1]:
        return words
    if len(paths) > 1:
        raise InputError("Give one --config.")
    content, keys, added = _load(paths[0]), _keys(parameters), list[str]()
    folder = os.path.dirname(paths[0])
    overruled = set(typed).union(*(group for group in ALTERNATIVES if group & typed.keys()))
    try:
        for key, value in _settings(content, name, commands).items():
            if keys[key].name not in overruled:
                added += _words(key, value, keys[key], folder)
            elif key == "curve":
                # A typed curve replaces that of its own currency alone.
                codes = {text.partition("=")[0].strip().upper() for text in typed[key]}
                own = _words(key, value, keys[key], folder)
                added += [word for word in own if word.split("=")[1].upper() not in codes]
    except InputError as error:
        raise InputError(f"{paths[0]}: {error}") from None
    return [name, *added, *kept]

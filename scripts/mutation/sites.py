"""Finds the operators in the engine's functions. It relies on the spaces that rustfmt puts."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

BINARY = {
    **{"==": "!=", "!=": "==", "<": "<=", "<=": "<", ">": ">=", ">=": ">"},
    **{"&&": "||", "||": "&&", "&": "|", "|": "&", "^": "|", "<<": ">>", ">>": "<<"},
    **{"+": "-", "-": "+", "*": "+", "/": "*", "%": "/", "+=": "-=", "-=": "+=", "*=": "+="},
}
WORDS = {"min": "max", "max": "min", "any": "all", "all": "any", "true": "false", "false": "true"}
REPLACEMENTS = {**BINARY, **WORDS, "!": ""}
OPERATOR = re.compile(
    rf"""(?<=[\w)\]}}?"'])\s+({"|".join(map(re.escape, BINARY))})(?=\s)"""
    r"|\.(min|max|any|all)(?=\()|\b(true|false)\b|(?<![\w#])(!)(?=[\w(])"
)
NO_CODE = re.compile(r"""//.*|r#"[\s\S]*?"#|"(?:\\[\s\S]|[^"\\])*"|'(?:\\.[^']*|[^'\\])'""")
FUNCTION = re.compile(r"(?<!const )\bfn (\w+)")
TESTS = re.compile(r"#\[cfg\(test\)\]\nmod \w+ \{")
TEST_FILES = {"differential.rs", "arbitrary.rs", "tests.rs"}


@dataclass(frozen=True)
class Function:
    """`body` has the offsets of its text between the braces."""

    file: Path
    name: str
    body: tuple[int, int]
    is_opaque: bool


@dataclass(frozen=True)
class Mutant:
    """One operator, to be replaced."""

    function: Function
    offset: int
    line: int
    old: str

    @property
    def new(self) -> str:
        return REPLACEMENTS[self.old]

    def __str__(self) -> str:
        where = f"{self.function.file}:{self.line} in {self.function.name}"
        return f"{where}: `{self.old}` to `{self.new}`"


def functions(file: Path, code: str) -> Iterator[Function]:
    """The outermost ones that have a body. Those that return a formatter cannot have two."""
    end = 0
    while found := FUNCTION.search(code, end):
        depth, start = 0, None
        for end in range(found.end(), len(code)):
            if depth == 0 and code[end] == "{":
                start = end + 1
            depth += (code[end] in "([{") - (code[end] in ")]}")
            if depth == 0 and code[end] in ";}":
                break
        result = code[found.end() : start].rpartition("->")[2] if start else ""
        is_opaque = re.match(r" impl \w*Iterator", result) is not None
        if start and (is_opaque or "impl fmt::" not in result):
            yield Function(file, found[1], (start, end), is_opaque)


def mutants(source: Path) -> Iterator[Mutant]:
    """All those of the library in the folder `source`, in a fixed order."""
    for path in sorted(source.rglob("*.rs")):
        file, text = path.relative_to(source), path.read_text()
        if file.parts[0] == "bin" or file.name in TEST_FILES:
            continue
        code = NO_CODE.sub(lambda found: " " * len(found[0]), TESTS.split(text)[0])
        for function in functions(file, code):
            for found in OPERATOR.finditer(code, *function.body):
                group = found.lastindex or 0
                offset = found.start(group)
                yield Mutant(function, offset, text.count("\n", 0, offset) + 1, found[group])

"""Markdown for the report."""

from collections.abc import Iterable, Sequence


def table(title: str, columns: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """A column whose name ends in a colon is aligned to the right."""
    head = [name.removesuffix(":") for name in columns]
    rule = "|" + "".join("--:|" if name.endswith(":") else "---|" for name in columns)
    first, *rest = (f"| {' | '.join(cells)} |" for cells in (head, *rows))
    return "\n".join([f"### {title}", "", first, rule, *rest, "", ""])


def verdict(target: str, met: bool) -> str:
    return f"{target}: {'met' if met else '**missed**'}"

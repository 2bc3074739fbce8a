"""MkDocs hooks that bring the README, CONTRIBUTING.md and the examples into the site.

Pages are written for GitHub. Here each link is pointed at the same file's page in the site, and
two points of GitHub's Markdown are translated. A link to a file with no page fails a strict build.
"""

import posixpath
import re
from pathlib import Path

from mkdocs.structure.files import File, Files

ROOT = Path(__file__).resolve().parents[1]
EXAMPLES = sorted(path.stem for path in (ROOT / "examples").glob("*.py"))
#: The files outside docs/ that have a page: its path in the site, by their path in the repository.
PAGE_OF = {
    "README.md": "index.md",
    "CONTRIBUTING.md": "contributing.md",
    **{f"examples/{name}.py": f"examples/{name}.md" for name in EXAMPLES},
}
SOURCE_OF = {page: source for source, page in PAGE_OF.items()}

FENCED_CODE = re.compile(r"(^```.*?^```$)", re.MULTILINE | re.DOTALL)
#: Inline code, which is left alone, or else the relative address of a link or a picture.
CODE_OR_ADDRESS = re.compile(r'`[^`]*`|(?P<opening>\]\(|src=")(?!\w+:|/)(?P<address>[^)#"]+)')
TABLE_ROW = re.compile(r"^\|.*", re.MULTILINE)
INLINE_CODE = re.compile(r"`[^`]*`")
NESTED_BULLET = re.compile(r"^ {2,3}- ", re.MULTILINE)


def on_files(files: Files, config) -> Files:
    """Add a page for each file in PAGE_OF."""
    for source, page in PAGE_OF.items():
        text = (ROOT / source).read_text(encoding="utf-8")
        if source.endswith(".py"):
            text = f"# {source}\n\n```python\n{text}```\n"
        files.append(File.generated(config, page, content=text))
    return files


def on_page_markdown(markdown: str, page, **_) -> str:
    """A page's text, as the site needs it."""
    pieces = FENCED_CODE.split(markdown)  # prose and code, in turn
    pieces[::2] = [translated(readdressed(prose, page.file.src_uri)) for prose in pieces[::2]]
    return "".join(pieces)


def readdressed(prose: str, page: str) -> str:
    """The prose of a page, with its addresses turned from the repository's into the site's."""
    folder = posixpath.dirname(SOURCE_OF.get(page, f"docs/{page}"))

    def replacement(match: re.Match) -> str:
        if not match["address"]:
            return match[0]
        in_repository = posixpath.normpath(posixpath.join(folder, match["address"]))
        in_site = PAGE_OF.get(in_repository) or posixpath.relpath(in_repository, "docs")
        return match["opening"] + posixpath.relpath(in_site, posixpath.dirname(page) or ".")

    return CODE_OR_ADDRESS.sub(replacement, prose)


def translated(prose: str) -> str:
    """GitHub's Markdown as Python-Markdown wants it.

    That nests a list only at four spaces, and shows the backslash that GitHub needs before a bar
    in a table's code.
    """

    def with_bare_bars(row: re.Match) -> str:
        return INLINE_CODE.sub(lambda code: code[0].replace(r"\|", "|"), row[0])

    return NESTED_BULLET.sub("    - ", TABLE_ROW.sub(with_bare_bars, prose))

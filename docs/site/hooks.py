"""Makes the site of the Markdown as it stands, which is written to be read in the repository too."""

import posixpath
import re
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files
from mkdocs.structure.pages import Page

ROOT = Path(__file__).parents[2]
#: The pages that stand outside docs/, by their paths on the site.
OUTSIDE = {"index.md": "README.md", "contributing.md": "CONTRIBUTING.md"}
_LINK = re.compile(r"(?<=\]\()(?!\w+:|#)[^)#\s]+")


def on_config(config: MkDocsConfig) -> None:
    table = (ROOT / "README.md").read_text("utf-8").partition("\n## Manual")[2]
    links = re.findall(r"\[([^]]+)\]\(([^)#]+\.md)\)", table)
    config.nav = [{"Feelway": "index.md"}, *({title: _on_site(path)} for title, path in links)]
    config.mdx_configs["toc"]["slugify"] = _anchor


def on_files(files: Files, config: MkDocsConfig) -> None:
    for path, source in OUTSIDE.items():
        files.append(File.generated(config, path, abs_src_path=str(ROOT / source)))


def on_page_markdown(markdown: str, page: Page, config: MkDocsConfig, files: Files) -> str:
    here = page.file.src_uri
    home = "" if here in OUTSIDE else posixpath.dirname(f"docs/{here}")

    def relinked(link: re.Match[str]) -> str:
        target = _on_site(posixpath.normpath(posixpath.join(home, link[0])))
        return posixpath.relpath(target, posixpath.dirname(here) or ".")

    if here == "examples.md":
        markdown = re.sub(r"(?m)^## (\S+)\n(?:(?!## ).*\n)*", _with_files, markdown)
    # Split so that the odd parts are code.
    parts = re.split(r"(?ms)(^ *```.*?^ *```|`[^`\n]*`(?![^[\n]*\]\())", markdown)
    return "".join(part if at % 2 else _LINK.sub(relinked, part) for at, part in enumerate(parts))


def _on_site(path: str) -> str:
    """Where a file of the repository is shown. That of an example is shown on the page of examples."""
    if path.startswith("examples/"):
        return "examples.md"
    return next((page for page, source in OUTSIDE.items() if source == path), path.removeprefix("docs/"))


def _with_files(section: re.Match[str]) -> str:
    paths = sorted(path for path in (ROOT / "examples" / section[1]).glob("*.*") if path.is_file())
    blocks = (f"\n`{path.name}`\n\n```{path.suffix[1:]}\n{path.read_text('utf-8')}```\n" for path in paths)
    return f"{section[0]}{''.join(blocks)}\n"


def _anchor(heading: str, separator: str) -> str:
    """As GitHub makes it."""
    return re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", separator)

"""Hooks for MkDocs, which make the site's home page and its API reference."""

from pathlib import Path
from typing import Any

import griffe
from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files

PUBLIC_METHODS = {"Navigation": ["from_image", "to_earth", "to_image"]}


def reference(module: griffe.Module) -> str:
    """The page of a module: its docstring, and then each name in its `__all__`."""
    parts = [f"# {module.path}", module.docstring.value]
    for name in module.exports:
        # The full path, since a function such as analysis.passes has the name of its own module.
        path = module.imports.get(name, f"{module.path}.{name}")
        parts.append(f"::: {path}\n    options:\n      members: {PUBLIC_METHODS.get(name, False)}")
    return "\n\n".join(parts)


def on_files(files: Files, config: MkDocsConfig) -> Files:
    """Add the README as the home page, and a page for each module in the last part of `nav`."""
    root = Path(config.config_file_path).parent
    modules = griffe.load("satnav", search_paths=[root], allow_inspection=False).modules_collection
    readme = (root / "README.md").read_text(encoding="utf-8")
    pages = {"index.md": readme.replace("](docs/", "](")}
    for entry in config.nav[-1]["API reference"]:
        for module, path in entry.items():
            pages[path] = reference(modules[module])
    for path, content in pages.items():
        files.append(File.generated(config, path, content=content))
    return files


class ExamplesAsCode(griffe.Extension):
    """Rename each docstring's Example section, since only one named Examples is shown as code."""

    def on_instance(self, *, obj: griffe.Object, **_: Any) -> None:
        if obj.docstring:
            obj.docstring.value = obj.docstring.value.replace("\nExample:\n", "\nExamples:\n")

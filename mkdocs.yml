site_name: satnav
site_description: Where each pixel of a satellite image lies, and under what Sun and viewing angles
site_dir: build/site
use_directory_urls: false # so that the pages also open from disk
strict: true
validation:
  omitted_files: warn
  anchors: warn
  unrecognized_links: warn
hooks: [docs/site_pages.py]
exclude_docs: |
  *.py
  __pycache__/

theme:
  name: material
  font: false # no requests to a font server
  features: [navigation.sections, navigation.footer, content.code.copy]
extra_css: [site.css]
markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: { permalink: true }

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            allow_inspection: false # the source is read, so the core need not be built
            docstring_options: { returns_multiple_items: false, returns_named_value: false }
            docstring_section_style: list
            extensions: [docs/site_pages.py]
            separate_signature: true
            show_bases: false
            show_root_full_path: false
            show_root_heading: true
            show_source: false

nav:
  - Home: index.md
  - First steps: [install.md, tutorial.md, coming-from.md]
  - Images: [guide.md, viewer.md, heights.md, corrections.md, archives.md]
  - Files: [inputs.md, swaths.md, satpy.md, instruments.md, descriptions.md, outputs.md]
  - Orbits: [orbits.md, analysis.md, evolution.md, papers.md]
  - Reference:
      [api.md, conventions.md, glossary.md, accuracy.md, performance.md, architecture.md, credits.md]
  - API reference:
      - satnav: reference/satnav.md
      - satnav.analysis: reference/satnav.analysis.md
      - satnav.analysis.longterm: reference/satnav.analysis.longterm.md
      - satnav.earth: reference/satnav.earth.md
      - satnav.interop: reference/satnav.interop.md
      - satnav.navigation: reference/satnav.navigation.md
      - satnav.orbit: reference/satnav.orbit.md
      - satnav.orbit.kepler: reference/satnav.orbit.kepler.md

# The manual as a site: pip install ".[docs]" && mkdocs serve. Its order is that of the README's table of pages.
site_name: Feelway
strict: true
hooks: [docs/site/hooks.py]
exclude_docs: "/site/*.py\n/images/*.py\n__pycache__/"
validation: {omitted_files: warn, absolute_links: warn, unrecognized_links: warn, anchors: warn}
plugins: [search]
theme: {name: readthedocs, highlightjs: false, navigation_depth: 2}
extra_css: [site/tables.css]
markdown_extensions:
  - sane_lists
  - tables
  - pymdownx.superfences
  - pymdownx.escapeall
  - toc: {permalink: true, toc_depth: 3}

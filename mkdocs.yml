# For Zensical, the successor of MkDocs Material.
site_name: polars-backbone
site_description: Reduce a weighted network to its most important edges, with nothing to tune.
# So that the site can be read from a disk. Only its search needs a server.
use_directory_urls: false

theme:
  font: false
  features: [navigation.sections, navigation.footer, content.code.copy]

extra_css: [style.css]

nav:
  - Getting started:
      - Overview: index.md
      - Tutorial: tutorial.md
      - results.md
  - Guides:
      - options.md
      - projections.md
      - pictures.md
      - evaluation.md
      - reading.md
      - graph-files.md
      - inputs.md
      - large-tables.md
      - s3.md
      - spark.md
      - rust.md
  - Explanation:
      - method.md
      - paper.md
      - performance.md
      - architecture.md
  - Reference:
      - api.md
      - command.md
      - upgrading.md
      - examples/README.md

validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - pymdownx.highlight:
      pygments_lang_class: true
  - pymdownx.superfences
  - toc:
      permalink: true
      toc_depth: 3

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [python]
          options:
            docstring_style: numpy
            docstring_section_style: list
            heading_level: 3
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            separate_signature: true
            members: false
            line_length: 80

# `make docs` builds the manual. Neither building it nor reading it uses the network.
site_name: sourcebench
site_description: Exact-versus-heuristic benchmarks for multi-objective supplier selection
site_dir: out/site
use_directory_urls: false  # so that links also work without a web server
exclude_docs: /hooks/

strict: true
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - Home: index.md
  - Quick start: quick-start.md
  - Guides:
      - your-own-data.md
      - bid-terms.md
      - model-files.md
      - your-own-solver.md
      - programs.md
      - benchmarking.md
      - tuning.md
      - reports.md
      - notebooks.md
      - backends.md
      - regression-gate.md
      - clusters.md
      - extending.md
  - Problems:
      - basnet: basnet.md
      - tender: tender.md
      - feng: feng.md
      - dea: dea.md
      - milp: milp.md
      - Test functions: continuous.md
      - weights.md
  - Results:
      - reproduction.md
      - The reproduced tables: repository/reports/published/README.md
      - errata.md
      - library.md
      - performance.md
  - Reference:
      - Commands: commands.md
      - api.md
      - Scores and proofs: scores.md
      - statistics.md
      - formats.md
      - glossary.md
  - Development:
      - repository/CONTRIBUTING.md
      - architecture.md

theme:
  name: material
  font: false  # web fonts would be fetched from Google
  features:
    - content.code.copy
    - navigation.footer
    - navigation.sections
    - search.highlight
    - toc.follow
  palette:
    - media: "(prefers-color-scheme: light)"
      scheme: default
    - media: "(prefers-color-scheme: dark)"
      scheme: slate

extra_css:
  - site.css

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true
      toc_depth: 3
      # The anchors that code hosts make, so that a link works both there and here.
      slugify: !!python/object/apply:pymdownx.slugs.slugify {kwds: {case: lower}}

hooks:
  - docs/hooks/api_reference.py
  - docs/hooks/repository_links.py

plugins:
  - search
  - autorefs
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_style: google
            docstring_section_style: list
            filters: ["!^_"]
            heading_level: 3
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            show_attribute_values: false
            show_if_no_docstring: true
            show_root_full_path: false
            show_root_heading: true
            show_signature_annotations: true
            show_source: false
            show_symbol_type_heading: true
            signature_crossrefs: true

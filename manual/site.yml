# Zensical's settings. `python -m manual` adds the API pages to `nav`, and runs it in build/manual.
site_name: dodgson
site_description: Exact winners of Dodgson elections, with proofs
docs_dir: pages
site_dir: site

nav:
  - Start: README.md
  - Guides:
      - docs/guides/run-a-vote.md
      - docs/guides/research-in-a-notebook.md
      - docs/guides/compare-solvers.md
      - docs/guides/research.ipynb.md
  - How it works:
      - Five ballots by hand: docs/how-it-works.md
      - docs/choosing.md
      - docs/glossary.md
      - docs/maths.md
      - docs/architecture.md
  - Reference:
      - docs/commands.md
      - docs/python.md
      - docs/formats.md
      - docs/explaining.md
      - docs/certificates.md
      - docs/lean.md
      - docs/auditing.md
      - docs/heuristics.md
      - docs/solvers.md
      - docs/studies.md
      - docs/other-libraries.md
      - docs/speed.md
      - docs/findings.md
      - data/README.md

theme:
  font: false
  features: [content.code.copy, navigation.footer, navigation.sections, search.highlight]
extra_css: [assets/style.css]
extra:
  polyfills: [assets/iframe-worker.js]

validation:
  invalid_links: true
  invalid_link_anchors: true

markdown_extensions:
  - tables
  - toc: { permalink: true }
  - pymdownx.highlight
  - pymdownx.superfences
  - pymdownx.arithmatex: { generic: true }
  - manual.maths:MathML

plugins:
  - search
  - offline
  - mkdocstrings:
      handlers:
        python:
          paths: [../..]
          options:
            extensions: [manual.docstrings:OurStyle]
            docstring_options: { returns_multiple_items: false }
            docstring_section_style: list
            filters: public
            members_order: source
            separate_signature: true
            show_signature_annotations: true
            line_length: 72
            show_root_heading: true
            show_root_full_path: false
            show_source: false

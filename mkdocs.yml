site_name: tbsmip
site_description: Transfer batch sizes and fleet size for trip-based material handling
use_directory_urls: false
theme:
  name: material
  font: false
  features: [navigation.sections, content.code.copy]
validation:
  omitted_files: warn
  anchors: warn
  unrecognized_links: warn
exclude_docs: |
  *.py
  __pycache__/
extra_css: [site.css]
hooks: [docs/site_hooks.py]
markdown_extensions:
  - pymdownx.superfences
  - toc: { permalink: true, toc_depth: 3 }
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            heading_level: 3
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            show_bases: false
            filters: ["!^_", "!^model_"]
nav:
  - Home: index.md
  - For planners:
      - guide.md
      - page.md
      - advice.md
      - examples.md
      - plant-file.md
      - file-formats.md
      - routings-in-tables.md
      - routings.md
      - crews.md
      - limits.md
      - fleets.md
      - problems.md
      - studies.md
      - report.md
  - For researchers:
      - models.md
      - refined-model.md
      - dispatch.md
      - simulation.md
      - solvers.md
      - proof.md
      - mip.md
      - test-bed.md
      - extending.md
      - benchmarks.md
  - Reference:
      - reference.md
      - api.md
      - glossary.md
      - code.md

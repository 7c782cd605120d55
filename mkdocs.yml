site_name: vgi-solar
site_description: Check, correct and serve weather stations' solar irradiance.
strict: true
# So that the site also opens from the disk.
use_directory_urls: false
exclude_docs: |
  *.py
  __pycache__/
hooks: [docs/generate.py]

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false # or it loads Google's
  features: [content.code.copy, navigation.footer, navigation.sections]
  palette: { primary: blue grey, accent: deep orange }

markdown_extensions:
  - def_list
  - pymdownx.superfences
  - toc: { permalink: true, toc_depth: 3 }

nav:
  - index.md
  - Tutorials:
      - tutorials/check-a-station.md
      - tutorials/validate-a-network.md
      - tutorials/annual-total.md
  - How-to guides:
      - how-to/importing.md
      - how-to/harvesting.md
      - how-to/diagnose.md
      - how-to/qc.md
      - how-to/fill.md
      - how-to/clearsky.md
      - how-to/estimate.md
      - how-to/map.md
      - how-to/report.md
      - how-to/qgis.md
      - how-to/sql.md
      - how-to/clients.md
      - how-to/operations.md
      - how-to/backups.md
      - how-to/extending.md
      - how-to/development.md
  - Reference:
      - reference/commands.md
      - reference/python.md
      - reference/settings.md
      - reference/formats.md
      - reference/sources.md
      - reference/collections.md
      - reference/store.md
      - reference/server.md
      - reference/maps.md
      - reference/processes.md
      - reference/glossary.md
      - reference/bibliography.md
  - Explanation:
      - explanation/accuracy.md
      - explanation/time.md
      - explanation/method.md
      - explanation/network.md
      - explanation/diagnosis.md
      - explanation/filled.md
      - explanation/quality.md
      - explanation/gapfill.md
      - explanation/clearsky.md
      - explanation/performance.md
      - explanation/architecture.md

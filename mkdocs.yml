site_name: ldpcstat
site_description: Density evolution, thresholds, simulation and design of LDPC codes
use_directory_urls: false # so that site/index.html opens without a server
exclude_docs: /tools/
hooks: [docs/tools/pages.py]
watch: [README.md]

theme:
  name: material
  font: false # nothing is loaded from another host
  features: [navigation.sections, navigation.footer, toc.follow]
extra:
  generator: false
extra_css: [manual.css]

markdown_extensions:
  - attr_list
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: {permalink: true, toc_depth: 3}

validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - Home: index.md
  - Analyse:
      - Thresholds and solutions: thresholds.md
      - Decoding step by step: evolution.md
      - Practical decoders: decoders.md
      - Finite lengths: finite-length.md
      - Simulation: simulation.md
      - Error floors: floors.md
  - Build:
      - Designing an ensemble: design.md
      - Building a code: construction.md
      - Real data: real-data.md
  - Inputs:
      - Codes: codes.md
      - Standard codes: standards.md
      - Channels: channels.md
  - Sweeps:
      - A first study: first-study.md
      - The config: config.md
      - Outputs: outputs.md
      - Clusters: cluster.md
      - Example files: examples.md
  - Python:
      - Using it from Python: python.md
      - API reference: api.md
  - Background:
      - Glossary: glossary.md
      - The method: method.md
      - The benchmark: benchmark.md
      - Upgrading: upgrading.md
      - Contributing: contributing.md

# There is no `nav`: the menu lists every page under docs/, so a new page needs no edit here.
site_name: graphopt
site_description: Which facilities to close and whom to isolate, within a budget
site_dir: build/site
strict: true
use_directory_urls: false  # Links then work when the site is opened from a folder, without a server.
exclude_docs: |
  *.py
  __pycache__/
extra_css:
  - tables.css
hooks:
  - docs/navigation.py
theme:
  name: material
  font: false  # Web fonts would be fetched from another host.
  features: [navigation.sections, navigation.footer, content.code.copy]
markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true
validation:
  absolute_links: warn
  anchors: warn
  unrecognized_links: warn

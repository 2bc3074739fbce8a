# The manual as a site: `mkdocs serve` to read it, `mkdocs build --strict` to write build/site.
site_name: scenegraph
site_description: Mechanical assemblies in Python
site_dir: build/site
use_directory_urls: false  # so that it opens from a folder, and an <img> finds its picture
hooks: [docs/site_pages.py]
watch: [README.md, CONTRIBUTING.md, examples]
exclude_docs: |
  *.py
  __pycache__/

theme:
  name: material
  font: false  # the site fetches nothing from elsewhere
  features: [navigation.sections, navigation.footer, content.code.copy]

extra_css: [site.css]

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true

# Each of these is a warning, and so fails a strict build.
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

not_in_nav: /examples/  # the Examples page leads to each listing
nav:
  - Home: index.md
  - Start:
      - tutorial.md
      - examples.md
      - conventions.md
  - Model:
      - sketches.md
      - solids.md
      - assemblies.md
      - features.md
      - mechanisms.md
      - hardware.md
  - Check and show:
      - checks.md
      - proofs.md
      - mass-and-bom.md
      - robots.md
      - pictures.md
      - build-sheet.md
      - viewer.md
  - Exchange:
      - files.md
      - drawings.md
      - step.md
      - gltf.md
      - 3mf.md
      - urdf.md
      - mjcf.md
      - The .sgz format: sgz-format.md
      - other-libraries.md
  - Reference:
      - command.md
      - api.md
      - mathematics.md
      - performance.md
  - Develop:
      - contributing.md
      - architecture.md

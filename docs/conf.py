"""Settings of the site: sphinx-build -W docs build/site"""

from qiskit_dacsynth import __version__

project, release = "qiskit-dacsynth", __version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
html_theme, html_show_copyright = "furo", False
myst_heading_anchors = 3
autodoc_typehints = "signature"
napoleon_use_ivar = True

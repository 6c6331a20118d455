title: Repairable Systems
author: The Repairable Systems developers
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [_build, ".*", notebooks, tests, book/assignments]

# Name the repository here, and every chapter gains a Binder button and a link to its source.
repository:
  url: ""
  branch: main

bibtex_bibfiles: [book/references.bib]

execute:
  execute_notebooks: inline  # the mode that lets prose quote computed numbers
  timeout: 300
  stderr_output: error

parse:
  myst_enable_extensions: [colon_fence, dollarmath, amsmath, deflist]

latex:
  latex_engine: xelatex
  use_jupyterbook_latex: false  # it needs bbm.sty, which few TeX installations have
  latex_documents:
    targetname: repairable-systems.tex

sphinx:
  recursive_update: true  # keeps the theme's header buttons beside the options below
  extra_extensions:
    - sphinx-mathjax-offline
    - sphinx_exercise
    - sphinx.ext.autodoc
    - sphinx.ext.napoleon
  local_extensions:
    cross_references: book/_ext
    term_index: book/_ext
    folding: book/_ext
    light_pages: book/_ext
    questions: book/_ext
    explorers: book/_ext
    pdf_layout: book/_ext
    pdf_tables: book/_ext
    parallel_reading: book/_ext
    notebook_buttons: book/_ext
    sharp_figures: book/_ext
    slides: book/_ext
  config:
    html_theme_options:
      navbar_persistent: []  # a second search bar would also disable the phone menu
      use_fullscreen_button: false  # leaves room for the code switch on a phone
    html_static_path: [book/_static]
    html_css_files: [book.css, questions.css]
    html_context: {default_mode: auto}
    html_js_files: [book.js, mathematics.js, formula.js, questions.js]
    html_copy_source: false
    html_scaled_image_link: false
    autodoc_typehints: none
    autodoc_member_order: bysource
    napoleon_use_ivar: true
    napoleon_use_param: false
    nitpick_ignore_regex: [["py:.*", ".*"]]  # types in docstrings are words, not links
    toc_object_entries: false
    latex_additional_files: [book/_static/textbook.sty]
    latex_domain_indices: false
    latex_elements:
      preamble: '\usepackage{textbook}'
      papersize: a4paper
      figure_align: H  # a figure that floated would break into a derivation
    numfig_format: {figure: Figure %s}
    bibtex_default_style: plain
    myst_heading_anchors: 3
    nb_eval_name_regex: ".+"
    nb_execution_raise_on_error: true
    nb_render_markdown_format: myst
    nb_ipywidgets_js: {}

title: Fisheries Compendium
author: The Fisheries Compendium authors
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [".*", "_build", "book/_templates", "**/.ipynb_checkpoints"]

execute:
  execute_notebooks: cache  # book/_ext/execution_cache.py starts a new one when the library or the data change
  timeout: 900  # seconds for each cell
  stderr_output: error

latex:
  use_jupyterbook_latex: false  # it would override numfig
  latex_engine: xelatex  # for the Greek letters and the signs in the tables
  latex_documents: {targetname: book.tex}

parse:
  myst_enable_extensions: [deflist, dollarmath]

sphinx:
  recursive_update: true
  extra_extensions: [sphinx-mathjax-offline]
  local_extensions:
    strict_build: book/_ext
    exhibit_links: book/_ext
    execution_cache: book/_ext
    package_versions: book/_ext
    source_pages: book/_ext
    library_reference: book/_ext
    page_buttons: book/_ext
    latex_exhibits: book/_ext
  config:
    include_patterns: ["book/**", "docs/*.md"]  # or notebooks inside .venv are executed
    numfig: false  # exhibits keep their documents' numbers
    myst_heading_anchors: 3
    myst_ref_domains: [std, py]  # or each link is first parsed as C and C++
    nb_execution_show_tb: true
    nb_kernel_rgx_aliases: {".*": python3}  # a notebook may have been saved under any kernel's name
    nb_render_markdown_format: myst
    nb_code_prompt_show: Show this cell  # a cell of parameters or a solution has its own, in its metadata
    nb_code_prompt_hide: Hide this cell
    latex_use_xindy: false  # makeindex comes with every TeX
    latex_elements:
      extraclassoptions: oneside
      # The bold font has no cross, and LaTeX would give a continued table a number of its own.
      preamble: '\newunicodechar{✗}{\ensuremath{\times}} \renewcommand{\sphinxtablecontinued}[1]{\emph{continued}}'
    templates_path: [book/_templates]
    default_role: py:obj  # in docstrings
    autodoc_typehints: none  # the docstrings give the types, with shapes and units
    autodoc_member_order: bysource
    autosummary_generate: false  # book/_ext/library_reference.py names the page to start from
    autosummary_ignore_module_all: false
    numpydoc_show_class_members: false
    numpydoc_xref_param_type: true
    html_static_path: [book/_static]
    html_css_files: [book.css, print.css]
    html_js_files: [print.js]
    html_favicon: book/_static/favicon.svg
    html_context: {default_mode: auto}  # left blank, the theme logs a console error
    html_theme_options:
      max_navbar_depth: 2  # the sidebar lists the packages of the reference, but not every name
      navbar_persistent: []  # or there are two search boxes and a dead menu button

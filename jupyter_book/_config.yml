title: How neurons fire
author: The mlcourse developers
copyright: "2026"
only_build_toc_files: true

execute:
  execute_notebooks: "off" # `mlcourse book` has run them already

parse:
  myst_enable_extensions: [colon_fence, deflist, dollarmath]

sphinx:
  recursive_update: true
  config:
    # Jupyter Book's own list has sphinx_thebe, which points to an outside address.
    extensions:
      - sphinx_togglebutton
      - sphinx_copybutton
      - myst_nb
      - jupyter_book
      - sphinx_external_toc
      - sphinx_comments
      - sphinx_design
      - sphinx_book_theme
      - sphinx.ext.autodoc
      - sphinx.ext.napoleon
      - sphinx-mathjax-offline
    html_context:
      default_mode: auto
    html_theme_options:
      navbar_persistent: []
      use_download_button: false # each lesson has its own, which fills in the answers
      pygments_light_style: a11y-high-contrast-light
      pygments_dark_style: a11y-high-contrast-dark
    templates_path: [_templates]
    autodoc_typehints: none
    napoleon_use_ivar: true
    napoleon_use_rtype: false
    default_role: literal
    nb_merge_streams: true
    nb_render_markdown_format: myst
    nb_code_prompt_show: Show the code
    nb_code_prompt_hide: Hide the code

format: jb-book
root: index
parts:
  - caption: "Part I: How a cell fires"
    chapters:
      - glob: "0*"
      - glob: "10_*"
  - caption: "Part II: Going further"
    chapters:
      - glob: "1[1-8]_*"
  - caption: "Part III: Towards real cells"
    chapters:
      - glob: "19_*"
      - glob: "2*"
  - caption: Reference
    chapters:
      - file: glossary
      - file: reference

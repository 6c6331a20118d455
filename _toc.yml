format: jb-book
root: book/index
parts:
  - caption: Foundations
    numbered: 2
    chapters:
      - file: book/foundations/lives
      - file: book/foundations/chains
      - file: book/foundations/laplace
      - file: book/foundations/one-unit
      - file: book/foundations/memory
      - file: book/foundations/simulation
  - caption: The five papers
    numbered: 2
    chapters:
      - file: book/papers/liang
      - file: book/papers/zhang-lin
      - file: book/papers/wang
      - file: book/papers/su-zhang
      - file: book/papers/shi
  - caption: Beyond the papers
    numbered: 2
    chapters:
      - file: book/beyond/computer-wrong
      - file: book/beyond/markov
      - file: book/beyond/supplementary
      - file: book/beyond/consecutive
      - file: book/beyond/series
  - caption: From data to a decision
    numbered: 2
    chapters:
      - file: book/practice/fitting
      - file: book/practice/substation
      - file: book/practice/minimal-repair
  - caption: Your own system
    numbered: 2
    chapters:
      - file: book/systems/building
      - file: book/systems/maintenance
      - file: book/systems/replicate
  - caption: Reference
    chapters:
      - file: book/reference/formulas
      - file: book/reference/ledger
      - file: book/reference/notation
      - file: book/reference/glossary
      - file: book/reference/api
      - file: book/reference/accuracy
      - file: book/reference/logs
      - file: book/reference/teaching
      - file: book/reference/grading
      - file: book/reference/lms
      - file: book/reference/project
      - file: book/reference/bibliography
      - file: book/reference/terms

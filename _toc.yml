format: jb-book
root: book/intro
parts:
  - caption: The five studies
    chapters:
      - title: Hudson striped bass
        file: book/hudson
        sections:
          - title: The data and the detailed claims
            file: book/hudson-details
          - title: The choice of lag
            file: book/hudson-proxy
          - title: "A: the correction factor"
            file: book/hudson-appendix-a
          - title: "B: cycles"
            file: book/hudson-appendix-b
          - title: "C: the simulated series"
            file: book/hudson-appendix-c
          - title: "D: all the simulations"
            file: book/hudson-appendix-d
          - title: How robust are the conclusions?
            file: book/sensitivity-hudson
      - title: The SRVAL program
        file: book/srval
        sections:
          - title: Rebuilding the deck
            file: book/srval-deck
          - title: How robust are the conclusions?
            file: book/sensitivity-srval
      - title: Egegik sockeye
        file: book/egegik
        sections:
          - title: Each forecasting method
            file: book/egegik-estimators
          - title: Scoring and averaging
            file: book/egegik-averages
          - title: Recovering and checking the numbers
            file: book/egegik-recovery
          - title: How robust are the conclusions?
            file: book/sensitivity-egegik
      - title: Gulf of Maine herring
        file: book/herring
        sections:
          - title: The fit in detail
            file: book/herring-fit
          - title: Every perturbation
            file: book/herring-influence
          - title: Open points
            file: book/herring-open-points
          - title: The printed output
            file: book/herring-output
          - title: How robust are the conclusions?
            file: book/sensitivity-herring
      - title: Snake River chinook
        file: book/path
        sections:
          - title: The ten models
            file: book/path-models
          - title: Testing the equivalence
            file: book/path-equivalence
          - title: The decision table
            file: book/path-decision
          - title: How robust are the conclusions?
            file: book/sensitivity-path
      - title: What the studies teach together
        file: book/lessons
  - caption: Checking the originals
    chapters:
      - title: Concordance
        file: book/concordance
      - file: book/errata
  - caption: Using the methods
    chapters:
      - file: book/your-own-data
        sections:
          - file: book/your-own-vpa
      - title: Rerunning a chapter
        file: docs/reruns
      - title: File formats
        file: docs/file-formats
      - title: "VPA: repro vpa"
        file: docs/vpa
      - title: "Run forecasts: repro forecast"
        file: docs/forecast
      - title: "Spawner-recruit curves: repro recruits"
        file: docs/recruits
      - title: "Catch rates: repro ricker"
        file: docs/ricker
      - title: "Many stocks: repro multistock"
        file: docs/multistock
      - title: "Card decks: repro srval"
        file: docs/decks
      - title: "Experiments: repro sweep"
        file: docs/sweep
  - caption: Reference
    chapters:
      - file: book/library
      - file: book/glossary
      - file: book/references
      - file: book/versions
      - file: docs/benchmarks
      - file: docs/upgrading
  - caption: For contributors
    chapters:
      - file: docs/layout
      - file: docs/book
      - title: Adding a document
        file: docs/extending

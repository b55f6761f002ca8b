# nbdev renders a copy of nbs/ in _proc/, and paths are relative to that. This file is linked into nbs/.
project:
  type: website
  output-dir: _docs
  render: ["**/*.ipynb"]
  pre-render: ../tools/katex.py
  resources: [katex/]

format:
  html:
    theme: litera
    css: styles.css
    toc: true
    html-math-method: {method: katex, url: /katex/}
    html-table-processing: none
    grid:
      sidebar-width: 270px
      body-width: 960px
      margin-width: 200px

# For the README, which nbdev makes from index.ipynb.
filters: [../tools/readme.lua]
wrap: none

website:
  title: seqpre
  description: Optimise under uncertainty when each simulation is costly
  page-navigation: true
  search: true
  sidebar:
    style: docked
    search: true
    collapse-level: 2
    contents:
      - text: Home
        href: index.ipynb
      - section: Tutorials
        contents:
          - tutorials/project.ipynb
          - tutorials/deliveries.ipynb
          - tutorials/theatres.ipynb
          - tutorials/service_level.ipynb
          - tutorials/own_simulator.ipynb
      - section: How to
        contents:
          - howto/limits.ipynb
          - tutorials/few_calls.ipynb
          - howto/failures.ipynb
          - tutorials/cluster.ipynb
          - howto/program.ipynb
          - howto/designs.ipynb
          - howto/own_plan.ipynb
          - tutorials/comparing.ipynb
      - section: The method
        contents:
          - method/overview.ipynb
          - section: Step by step
            contents:
              - method/annealing.ipynb
              - method/acceptance.ipynb
              - method/rank_one.ipynb
              - method/least_squares.ipynb
              - method/predictor.ipynb
              - method/algorithm.ipynb
          - section: What we add
            contents:
              - method/default.ipynb
              - method/rare_losses.ipynb
              - method/surrogate.ipynb
          - guide/paper.ipynb
      - section: The models
        contents:
          - problems/project/problem.ipynb
          - problems/routing/problem.ipynb
          - problems/surgery/problem.ipynb
      - section: Reference
        contents:
          - guide/choosing.ipynb
          - guide/reference.ipynb
          - guide/formats.ipynb
          - cli/main.ipynb
      - section: Evidence
        contents:
          - section: Against other tools
            contents:
              - experiments/testbed.ipynb
              - experiments/simopt.ipynb
              - experiments/choosing.ipynb
              - experiments/fleets.ipynb
              - experiments/pyvrp.ipynb
              - experiments/j120.ipynb
          - section: Against the paper
            contents:
              - experiments/claims.ipynb
              - experiments/departures.ipynb
              - experiments/default.ipynb
              - experiments/trust.ipynb
          - experiments/speed.ipynb
      - section: For developers
        contents:
          - guide/architecture.ipynb
          - guide/contributing.ipynb

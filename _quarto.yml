# Paths are relative to nbs/, where this file is linked.
project:
  type: website
  output-dir: _docs

format:
  html:
    theme: litera
    css: styles.css
    toc: true
    grid:
      body-width: 960px
      margin-width: 200px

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
          - tutorials/first_steps.ipynb
          - tutorials/own_simulator.ipynb
          - tutorials/comparing.ipynb
          - tutorials/cluster.ipynb
      - section: Guides
        contents:
          - guide/choosing.ipynb
          - guide/formats.ipynb
          - guide/paper.ipynb
          - guide/contributing.ipynb
      - section: The method
        contents:
          - method/scenarios.ipynb
          - method/protocol.ipynb
          - method/rank_one.ipynb
          - method/predictor.ipynb
          - method/acceptance.ipynb
          - method/fixed.ipynb
          - method/seqdif.ipynb
          - method/predictive.ipynb
          - method/annealing.ipynb
          - method/paired.ipynb
          - method/objectives.ipynb
          - method/beyond.ipynb
      - section: The problems
        contents:
          - problems/project.ipynb
          - problems/project_moves.ipynb
          - problems/surgery.ipynb
          - problems/surgery_moves.ipynb
          - problems/hospital.ipynb
          - problems/routing.ipynb
          - problems/routing_moves.ipynb
          - problems/distributions.ipynb
      - section: Experiments
        contents:
          - experiments/surgery.ipynb
          - experiments/projects.ipynb
          - experiments/routing.ipynb
          - experiments/curves.ipynb
          - experiments/claims.ipynb
          - experiments/departures.ipynb
          - experiments/ablation.ipynb
          - experiments/default.ipynb
          - experiments/tools.ipynb
          - experiments/speed.ipynb
          - experiments/kit.ipynb
      - section: Reference
        contents:
          - api/reference.ipynb
          - api/cli.ipynb
      - section: Inside
        contents:
          - section: Solving
            contents:
              - api/solve.ipynb
              - api/settings.ipynb
              - api/run.ipynb
              - api/checkpoint.ipynb
              - api/result.ipynb
              - api/score.ipynb
              - api/progress.ipynb
              - api/errors.ipynb
              - api/style.ipynb
              - api/package.ipynb
          - section: Own simulators
            contents:
              - api/problem.ipynb
              - api/sources.ipynb
              - api/moves.ipynb
              - api/simulator.ipynb
              - api/fingerprints.ipynb
              - api/judge.ipynb
              - api/diagnose.ipynb
          - section: Studies
            contents:
              - api/study.ipynb
              - api/store.ipynb
              - api/storage.ipynb
              - api/analysis.ipynb
              - api/reproduce.ipynb
              - api/commands.ipynb
          - section: Files
            contents:
              - api/read.ipynb
              - api/datasets.ipynb
              - files/text.ipynb
              - files/sheets.ipynb
              - files/tables.ipynb
              - files/psplib.ipynb
              - files/tasks.ipynb
              - files/solomon.ipynb
              - files/wards.ipynb
              - files/plans.ipynb
          - section: Kernels
            contents:
              - method/compiling.ipynb
              - problems/base.ipynb
              - problems/parts.ipynb
              - problems/network.ipynb
              - problems/roads.ipynb

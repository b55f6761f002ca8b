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
          - search/annealing.ipynb
          - method/paired.ipynb
          - method/strata.ipynb
          - method/objectives.ipynb
          - search/race.ipynb
          - search/finish.ipynb
          - search/variables.ipynb
          - search/evolution.ipynb
          - search/constraints.ipynb
          - search/beyond.ipynb
      - section: The problems
        contents:
          - problems/project/project.ipynb
          - problems/surgery/surgery.ipynb
          - problems/surgery/hospital.ipynb
          - problems/routing/routing.ipynb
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
          - experiments/trust.ipynb
          - experiments/tools.ipynb
          - experiments/speed.ipynb
      - section: Reference
        contents:
          - guide/reference.ipynb
          - cli/main.ipynb
      - section: Inside
        contents:
          - section: Core
            contents:
              - core/compiling.ipynb
              - core/errors.ipynb
              - core/package.ipynb
              - core/pickles.ipynb
              - core/progress.ipynb
              - core/storage.ipynb
              - core/style.ipynb
              - core/summary.ipynb
          - section: Files
            contents:
              - files/sheets.ipynb
              - files/source.ipynb
              - files/tables.ipynb
              - files/text.ipynb
          - section: Samplers and searches
            contents:
              - method/limits.ipynb
              - method/samplers.ipynb
              - search/annealer.ipynb
              - search/moves.ipynb
              - search/protocol.ipynb
              - search/searches.ipynb
              - search/space.ipynb
              - search/strategy.ipynb
          - section: Own simulators
            contents:
              - problems/own/calls.ipynb
              - problems/own/command.ipynb
              - problems/own/copies.ipynb
              - problems/own/fingerprints.ipynb
              - problems/own/journal.ipynb
              - problems/own/memory.ipynb
              - problems/own/problem.ipynb
              - problems/own/simulator.ipynb
              - problems/own/sources.ipynb
          - section: Projects
            contents:
              - problems/project/instance.ipynb
              - problems/project/kernel.ipynb
              - problems/project/moves.ipynb
              - problems/project/network.ipynb
              - problems/project/psplib.ipynb
              - problems/project/report.ipynb
              - problems/project/tasks.ipynb
          - section: Surgery
            contents:
              - problems/surgery/instance.ipynb
              - problems/surgery/kernel.ipynb
              - problems/surgery/moves.ipynb
              - problems/surgery/report.ipynb
              - problems/surgery/starts.ipynb
              - problems/surgery/wards.ipynb
          - section: Routing
            contents:
              - problems/routing/instance.ipynb
              - problems/routing/kernel.ipynb
              - problems/routing/moves.ipynb
              - problems/routing/report.ipynb
              - problems/routing/roads.ipynb
              - problems/routing/solomon.ipynb
              - problems/routing/vrplib.ipynb
          - section: All problems
            contents:
              - problems/builtin.ipynb
              - problems/datasets.ipynb
              - problems/parts.ipynb
              - problems/plans.ipynb
              - problems/protocol.ipynb
              - problems/read.ipynb
          - section: Solving
            contents:
              - solving/checkpoint.ipynb
              - solving/diagnose.ipynb
              - solving/judge.ipynb
              - solving/optimizer.ipynb
              - solving/result.ipynb
              - solving/run.ipynb
              - solving/score.ipynb
              - solving/settings.ipynb
              - solving/solve.ipynb
              - solving/testing.ipynb
          - section: Studies and commands
            contents:
              - cli/commands.ipynb
              - studies/analysis.ipynb
              - studies/compare.ipynb
              - studies/kit.ipynb
              - studies/reproduce.ipynb
              - studies/store.ipynb
              - studies/workers.ipynb

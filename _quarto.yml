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
          - tutorials/project.ipynb
          - tutorials/deliveries.ipynb
          - tutorials/theatres.ipynb
          - tutorials/service_level.ipynb
          - tutorials/few_calls.ipynb
          - tutorials/own_simulator.ipynb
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
              - method/default.ipynb
          - section: More that we add
            contents:
              - method/rare_losses.ipynb
              - method/objectives.ipynb
              - method/surrogate.ipynb
              - method/levels.ipynb
              - search/selection.ipynb
              - search/screen.ipynb
              - search/evolution/cmaes.ipynb
              - search/constraints.ipynb
              - search/gradient.ipynb
              - search/beyond.ipynb
          - section: The paper's baselines
            contents:
              - method/scenarios.ipynb
              - method/fixed.ipynb
              - method/seqdif.ipynb
      - section: Guides
        contents:
          - guide/choosing.ipynb
          - guide/formats.ipynb
          - guide/reference.ipynb
          - section: The models
            contents:
              - problems/project/problem.ipynb
              - problems/project/policies/hybrid.ipynb
              - problems/routing/problem.ipynb
              - problems/surgery/problem.ipynb
              - problems/distributions.ipynb
          - section: More guides
            contents:
              - cli/main.ipynb
              - tutorials/comparing.ipynb
              - tutorials/cluster.ipynb
              - guide/paper.ipynb
              - guide/contributing.ipynb
      - section: Evidence
        contents:
          - experiments/claims.ipynb
          - experiments/default.ipynb
          - experiments/simopt.ipynb
          - experiments/testbed.ipynb
          - experiments/j120.ipynb
          - experiments/pyvrp.ipynb
          - section: The paper, re-run
            contents:
              - experiments/surgery.ipynb
              - experiments/projects.ipynb
              - experiments/routing.ipynb
              - experiments/curves.ipynb
              - experiments/departures.ipynb
              - experiments/ablation.ipynb
          - section: More evidence
            contents:
              - experiments/trust.ipynb
              - experiments/constants.ipynb
              - experiments/speed.ipynb
      - section: Inside
        contents:
          - section: The code
            contents:
              - section: Core
                contents:
                  - core/jit.ipynb
                  - core/errors.ipynb
                  - core/jit_speedups.ipynb
                  - core/package.ipynb
                  - core/storage.ipynb
                  - core/processes.ipynb
                  - core/display.ipynb
              - section: Files
                contents:
                  - files/source.ipynb
                  - files/headings.ipynb
                  - files/sheets.ipynb
                  - files/tables.ipynb
                  - files/text.ipynb
                  - files/units.ipynb
              - section: Samplers and searches
                contents:
                  - method/paired.ipynb
                  - method/seqpre.ipynb
                  - method/protocol.ipynb
                  - method/samplers.ipynb
                  - search/annealing/search.ipynb
                  - search/annealing/loop.ipynb
                  - search/moves.ipynb
                  - search/protocol.ipynb
                  - search/searches.ipynb
                  - search/space.ipynb
                  - search/evolution/search.ipynb
                  - search/variables.ipynb
              - section: The surrogate
                contents:
                  - search/surrogate/model.ipynb
                  - search/surrogate/fitting.ipynb
                  - search/surrogate/outcomes.ipynb
                  - search/surrogate/design.ipynb
                  - search/surrogate/record.ipynb
                  - search/surrogate/region.ipynb
                  - search/surrogate/rounds.ipynb
                  - search/surrogate/search.ipynb
                  - search/surrogate/profiles.ipynb
              - section: For old checkpoints
                contents:
                  - search/retired/limits.ipynb
                  - search/retired/evolution.ipynb
                  - search/retired/annealing.ipynb
              - section: All problems
                contents:
                  - problems/builtin.ipynb
                  - problems/datasets.ipynb
                  - problems/findings.ipynb
                  - problems/detect.ipynb
                  - problems/partial_costs.ipynb
                  - problems/plans.ipynb
                  - problems/protocol.ipynb
              - section: Own simulators
                contents:
                  - problems/own/calls.ipynb
                  - problems/own/command.ipynb
                  - problems/own/fingerprints.ipynb
                  - problems/own/cache.ipynb
                  - problems/own/problem.ipynb
                  - problems/own/model.ipynb
                  - problems/own/scenarios.ipynb
              - section: Projects
                contents:
                  - problems/project/calendar.ipynb
                  - problems/project/read/task_rows.ipynb
                  - problems/project/read/task_table.ipynb
                  - problems/project/policies/large.ipynb
                  - problems/project/risk.ipynb
                  - problems/project/policies/basic.ipynb
                  - problems/project/policies/lags.ipynb
                  - problems/project/moves.ipynb
                  - problems/project/read/resources.ipynb
                  - problems/project/network.ipynb
                  - problems/project/read/outline.ipynb
                  - problems/project/read/psplib.ipynb
                  - problems/project/report.ipynb
                  - problems/project/read/msproject.ipynb
                  - problems/project/read/primavera.ipynb
              - section: Routing
                contents:
                  - problems/routing/presolve/crossover.ipynb
                  - problems/routing/presolve/linked_routes.ipynb
                  - problems/routing/read/customer_table.ipynb
                  - problems/routing/presolve/ruin_recreate.ipynb
                  - problems/routing/report.ipynb
                  - problems/routing/presolve/forecast.ipynb
                  - problems/routing/roads.ipynb
                  - problems/routing/simulate.ipynb
                  - problems/routing/moves.ipynb
                  - problems/routing/read/solomon.ipynb
                  - problems/routing/read/vrplib.ipynb
              - section: Surgery
                contents:
                  - problems/surgery/plans.ipynb
                  - problems/surgery/report.ipynb
                  - problems/surgery/hospital.ipynb
                  - problems/surgery/simulate.ipynb
                  - problems/surgery/read/blocks.ipynb
                  - problems/surgery/read/case_log.ipynb
                  - problems/surgery/moves.ipynb
                  - problems/surgery/read/waiting_list.ipynb
                  - problems/surgery/read/workbook.ipynb
              - section: Solving
                contents:
                  - solving/summary.ipynb
                  - solving/checkpoint.ipynb
                  - solving/diagnose.ipynb
                  - solving/judge.ipynb
                  - solving/ask_tell.ipynb
                  - solving/report.ipynb
                  - solving/result.ipynb
                  - solving/run.ipynb
                  - solving/score.ipynb
                  - solving/settings.ipynb
                  - solving/solve.ipynb
                  - solving/parallel.ipynb
                  - solving/final_test.ipynb
                  - solving/verdicts.ipynb
                  - solving/tails.ipynb
              - section: Studies and commands
                contents:
                  - studies/analysis.ipynb
                  - studies/compare.ipynb
                  - studies/stored_experiments.ipynb
                  - studies/reproduce.ipynb
                  - studies/store.ipynb
                  - studies/testbed.ipynb
                  - cli/commands.ipynb

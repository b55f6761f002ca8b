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
              - method/seqpre.ipynb
              - method/default.ipynb
          - section: More that we add
            contents:
              - method/strata.ipynb
              - method/objectives.ipynb
              - search/race.ipynb
              - search/finish.ipynb
              - search/evolution.ipynb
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
              - problems/project/project.ipynb
              - problems/project/hybrid.ipynb
              - problems/routing/routing.ipynb
              - problems/surgery/surgery.ipynb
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
                  - core/compiling.ipynb
                  - core/errors.ipynb
                  - core/linking.ipynb
                  - core/package.ipynb
                  - core/pickles.ipynb
                  - core/processes.ipynb
                  - core/progress.ipynb
                  - core/storage.ipynb
                  - core/style.ipynb
                  - core/summary.ipynb
              - section: Files
                contents:
                  - files/account.ipynb
                  - files/headings.ipynb
                  - files/sheets.ipynb
                  - files/source.ipynb
                  - files/tables.ipynb
                  - files/text.ipynb
                  - files/units.ipynb
              - section: Samplers and searches
                contents:
                  - method/limits.ipynb
                  - method/paired.ipynb
                  - method/predictive.ipynb
                  - method/protocol.ipynb
                  - method/samplers.ipynb
                  - search/annealer.ipynb
                  - search/annealing.ipynb
                  - search/moves.ipynb
                  - search/protocol.ipynb
                  - search/searches.ipynb
                  - search/space.ipynb
                  - search/strategy.ipynb
                  - search/variables.ipynb
              - section: All problems
                contents:
                  - problems/builtin.ipynb
                  - problems/datasets.ipynb
                  - problems/findings.ipynb
                  - problems/foreign.ipynb
                  - problems/parts.ipynb
                  - problems/plans.ipynb
                  - problems/protocol.ipynb
                  - problems/read.ipynb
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
                  - problems/project/calendar.ipynb
                  - problems/project/cells.ipynb
                  - problems/project/columns.ipynb
                  - problems/project/crowded.ipynb
                  - problems/project/findings.ipynb
                  - problems/project/instance.ipynb
                  - problems/project/kernel.ipynb
                  - problems/project/linked.ipynb
                  - problems/project/moves.ipynb
                  - problems/project/needs.ipynb
                  - problems/project/network.ipynb
                  - problems/project/outline.ipynb
                  - problems/project/psplib.ipynb
                  - problems/project/report.ipynb
                  - problems/project/risks.ipynb
                  - problems/project/rows.ipynb
                  - problems/project/tasks.ipynb
                  - problems/project/tools.ipynb
              - section: Routing
                contents:
                  - problems/routing/breeding.ipynb
                  - problems/routing/chains.ipynb
                  - problems/routing/customers.ipynb
                  - problems/routing/draft.ipynb
                  - problems/routing/findings.ipynb
                  - problems/routing/forecast.ipynb
                  - problems/routing/geography.ipynb
                  - problems/routing/instance.ipynb
                  - problems/routing/kernel.ipynb
                  - problems/routing/moves.ipynb
                  - problems/routing/report.ipynb
                  - problems/routing/roads.ipynb
                  - problems/routing/solomon.ipynb
                  - problems/routing/vrplib.ipynb
              - section: Surgery
                contents:
                  - problems/surgery/bookings.ipynb
                  - problems/surgery/findings.ipynb
                  - problems/surgery/hospital.ipynb
                  - problems/surgery/instance.ipynb
                  - problems/surgery/kernel.ipynb
                  - problems/surgery/lists.ipynb
                  - problems/surgery/log.ipynb
                  - problems/surgery/moves.ipynb
                  - problems/surgery/report.ipynb
                  - problems/surgery/starts.ipynb
                  - problems/surgery/waiting.ipynb
                  - problems/surgery/wards.ipynb
              - section: Solving
                contents:
                  - solving/briefing.ipynb
                  - solving/checkpoint.ipynb
                  - solving/diagnose.ipynb
                  - solving/judge.ipynb
                  - solving/optimizer.ipynb
                  - solving/report.ipynb
                  - solving/result.ipynb
                  - solving/run.ipynb
                  - solving/score.ipynb
                  - solving/settings.ipynb
                  - solving/solve.ipynb
                  - solving/team.ipynb
                  - solving/testing.ipynb
              - section: Studies and commands
                contents:
                  - studies/analysis.ipynb
                  - studies/compare.ipynb
                  - studies/kit.ipynb
                  - studies/reproduce.ipynb
                  - studies/store.ipynb
                  - studies/workers.ipynb
                  - cli/commands.ipynb

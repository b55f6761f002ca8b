"""Problems with variables, constraints, an Optimizer or a Command."""

import json
import math
import pickle
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from examples import shop, stock_cost
from scipy import stats

import seqpre
from seqpre import AtLeast, AtMost, Choice, Integer, Real

VARIABLES = {"stock": Real(0, math.inf), "staff": Integer(1, 9), "rule": Choice(["fifo", "lifo"])}


def shift(x, seed):
    assert type(seed) is int and 0 <= seed < 2**32 and type(x["staff"]) is int and 1 <= x["staff"] <= 9
    noise = (seed % 1000 - 499.5) / 1000, (seed // 1000 % 1000 - 499.5) / 1000
    return (x["stock"] / 100 - 7 + noise[0]) ** 2 + (x["staff"] - 4 + noise[1]) ** 2 + (x["rule"] == "fifo")


def mixed(evaluate=shift, **options):
    return seqpre.Problem(evaluate, variables=VARIABLES, **{"initial": {"stock": 300}} | options)


@pytest.mark.parametrize("method", [None, "surrogate", "paired", "seqpre", "seqdif", "des10", "det"])
def test_every_method_works_on_variables(method):
    result = seqpre.solve(mixed(), method, 4000)
    assert result.method == (method or "evolution") and result.evaluations <= 4000
    assert result.solution == {"stock": pytest.approx(700, abs=60), "staff": 4, "rule": "lifo"}


@pytest.mark.parametrize(
    ("variable", "first", "best"),
    [
        (Real(), 0, -250),
        (Real(-math.inf, 5), 4, -70),
        (Real(0, math.inf), 0, 3000),
        (Real(0, 1), None, 1),
        (Real(1e-9, 1, log=True), None, 1e-7),
        (Integer(0, math.inf), 0, 431),
        (Integer(1, 10**6, log=True), None, 12),
        (Real(2, 2), None, 2),
    ],
)
def test_any_range_is_searched(variable, first, best):
    def cost(x, seed):
        assert variable.low <= x[0] <= variable.high
        return abs(x[0] / best - 1) * (1 + seed % 7)

    problem = seqpre.Problem(cost, variables=[variable], initial=None if first is None else [first])
    assert seqpre.solve(problem, budget=1500).solution == [pytest.approx(best, rel=0.002)]


@pytest.mark.parametrize("seed", range(4))
def test_noise_that_is_the_same_for_all_solutions_costs_nothing(seed):
    problem = seqpre.Problem(
        lambda x, s: x[0] ** 2 + x[1] ** 2 + s % 1000, variables=[Real()] * 2, initial=[2, 2]
    )
    assert seqpre.solve(problem, budget=1000, seed=seed).solution == pytest.approx([0, 0], abs=0.001)


def test_choices_alone_and_of_any_kind():
    options = [min, max, [1, 2], None]
    problem = seqpre.Problem(
        lambda x, s: (x[0] is not max) + (x[1] is not None) + s % 2, variables=[Choice(options)] * 2
    )
    part = seqpre.solve(problem, budget=400, checkpoint="run", callback=lambda status: True)
    assert part.evaluations < 100 and seqpre.solve(problem, budget=400, checkpoint="run").solution == [
        max,
        None,
    ]


def test_a_tilted_valley_without_noise_and_a_variable_that_does_nothing():
    problem = seqpre.Problem(
        lambda x, s: 100 * (x[1] - x[0] ** 2) ** 2 + (1 - x[0]) ** 2, variables=[Real(-3, 3)] * 3
    )
    assert seqpre.solve(problem, budget=20_000).solution[:2] == pytest.approx([1, 1], abs=1e-3)


@pytest.mark.parametrize("method", ["evolution", "paired"])
def test_the_way_out_of_an_infeasible_start(method):
    def feasible(x):
        return x["stock"] <= 100 * x["staff"] - 100

    calls = []
    problem = mixed(
        lambda x, s: calls.append(feasible(x)) or shift(x, s), feasible=feasible, initial={"stock": 5000}
    )
    result = seqpre.solve(problem, method, 4000)
    assert all(calls) and len(calls) == result.evaluations + result.test_size
    assert (
        result.solution["staff"] in (5, 6) and result.solution["stock"] > 100 * result.solution["staff"] - 130
    )


def test_shares_that_must_add_up():
    problem = seqpre.Problem(
        lambda x, s: sum((a - b) ** 2 for a, b in zip(x, [50, 30, 15, 5])) * (1 + s % 3),
        variables=[Integer(0, 100)] * 4,
        initial=[97, 1, 1, 1],
        feasible=lambda x: sum(x) == 100,
    )
    shares = seqpre.solve(problem, budget=2000).solution
    assert sum(shares) == 100 and shares == pytest.approx([50, 30, 15, 5], abs=1)


def test_feasible_beside_a_move_of_ones_own():
    assert 40 < sum(seqpre.solve(shop(feasible=lambda x: 3 <= sum(x) <= 50), budget=2000).solution) <= 50


def day(x, demand):
    return {"cost": x[0], "short": demand > x[0], "sold": min(x[0], demand)}


def stock(*constraints, high=300, **options):
    return seqpre.Problem(
        day, variables=[Real(0, high)], scenarios=stats.norm(100, 20), constraints=constraints, **options
    )


@pytest.mark.parametrize("method", ["evolution", "paired", "des30"])
@pytest.mark.parametrize("first", [1, 290])
def test_a_chance_constraint_is_met_narrowly(method, first):
    result = seqpre.solve(stock(AtMost("short", 0.1), initial=[first]), method, 10_000)
    allowed = 1.04 if method == "evolution" else 1.06  # annealing does not aim at the limit as well
    assert 125.63 < result.solution[0] < allowed * 125.63 and result.feasible and result.evaluations <= 10_000
    short = result.outcomes["short"]
    assert short["low"] < short["mean"] < short["high"]
    assert stats.norm(100, 20).sf(result.solution[0]) == pytest.approx(short["mean"], abs=3 * short["stderr"])
    assert "at most 0.1: " in repr(result) and "Mean sold" in repr(result)


def test_a_lower_limit_and_one_that_does_not_bind():
    result = seqpre.solve(stock(AtLeast("sold", 95), AtMost("short", 0.9)), budget=6000)
    assert (
        106.9 < result.solution[0] < 112 and [verdict["met"] for verdict in result.constraints] == [True] * 2
    )


@pytest.mark.parametrize("method", ["evolution", "paired"])
def test_no_feasible_solution_is_said_plainly_and_stored(method):
    seqpre.solve(stock(AtMost("short", 0.1), high=105), method, 3000).save("run.json")
    result = seqpre.Result.load("run.json")
    assert (
        not result.feasible and "No feasible solution was found" in repr(result) and result.solution[0] > 95
    )


@pytest.mark.parametrize(
    ("make", "options"),
    [
        (mixed, {}),
        (mixed, {"method": "seqpre", "batch": 8}),
        (shop, {}),
        (lambda *evaluate: stock(AtMost("short", 0.2)), {}),
    ],
)
def test_ask_and_tell_is_solve_even_when_saved_and_told_piecemeal(make, options):
    evaluate, optimizer = make().evaluate, seqpre.Optimizer(make(None), budget=700, seed=3, **options)
    rounds = 0
    while trials := optimizer.ask():
        some = trials[len(trials) // 3 :][::-1]
        optimizer.tell(some, [evaluate(trial.solution, trial.scenario) for trial in some])
        if (rounds := rounds + 1) % 25 == 7:
            optimizer.save("search")
            optimizer = seqpre.Optimizer.load("search", make(None))
    told, solved = optimizer.result(), seqpre.solve(make(), budget=700, seed=3, **options)
    assert (told.solution, told.test, told.stopped) == (solved.solution, solved.test, solved.stopped)
    assert told.history.equals(solved.history)


def test_an_optimizer_refuses_bad_answers_and_loses_nothing():
    optimizer = seqpre.Optimizer(mixed(None), budget=200, checkpoint="search")
    trials = optimizer.ask()
    for answers, message in [([1.0], "expected one for each"), ([math.nan] * len(trials), "where a number")]:
        with pytest.raises(seqpre.InputError, match=message):
            optimizer.tell(trials, answers)
    optimizer.tell(trials[:3], [1, 2, 3])
    with pytest.raises(seqpre.InputError, match="still open"):
        optimizer.tell(trials[:1], [1])
    resumed = seqpre.Optimizer(mixed(None), budget=200, checkpoint="search")
    assert resumed.ask() == pickle.loads(pickle.dumps(optimizer)).ask() == trials[3:]
    assert optimizer.result().stopped == "interrupted"


def test_a_generation_goes_to_the_executor_at_once():
    class Counting(ThreadPoolExecutor):
        submitted, widest = 0, 0

        def submit(self, *args):
            self.submitted += 1
            future, result = super().submit(*args), None

            def collect():
                self.widest, self.submitted = max(self.widest, self.submitted), 0
                return result()

            result, future.result = future.result, collect
            return future

    with Counting(3) as executor:
        result = seqpre.solve(
            mixed(), budget=300, test_size=0, executor=executor, callback=lambda s: s.evaluations > 40
        )
    assert executor.widest >= 16
    assert (
        result.solution == seqpre.solve(mixed(), budget=300, callback=lambda s: s.evaluations > 40).solution
    )


def test_studies_and_diagnoses_take_variables():
    runs = seqpre.compare(mixed(), ["evolution", "paired"], 400, 2, workers=1)
    assert runs.solution[0] == seqpre.solve(mixed(), "evolution", 400).solution
    assert seqpre.compare(mixed(), ["evolution", "paired"], 400, 2, workers=1).seconds.equals(runs.seconds)
    assert "evolution" in seqpre.diagnose(mixed(), 2000).trials.index


def test_risk_objectives_on_variables():
    problem = seqpre.Problem(lambda x, s: abs(x[0] - s), variables=[Real(0, 5)], scenarios=stats.expon())
    result = seqpre.solve(problem, budget=20_000, objective="cvar:0.8")
    assert result.solution[0] == pytest.approx(-math.log(0.9 * 0.1) / 2, abs=0.15)


def program(script, *arguments, **options):
    return seqpre.Command([sys.executable, "-S", "-c", f"import sys; {script}", *arguments], **options)


def test_a_command_is_searched():
    script = "n = int(sys.argv[1]); print('log'); print('{\"cost\": %d, \"n\": %d}' % (abs(n - 2), n))"
    result = seqpre.solve(
        seqpre.Problem(program(script, "{n}"), variables={"n": Integer(0, 3)}), budget=40, test_size=2
    )
    assert result.solution == {"n": 2} and result.outcomes["n"]["mean"] == 2


def test_a_value_stays_one_argument():
    echo = program("import json; print(json.dumps({'got': sys.argv[1:]}))", "{rule}", "--seed={scenario}")
    assert echo({"rule": "a b; $(touch hacked) {scenario}"}, 7)["got"] == [
        "a b; $(touch hacked) {scenario}",
        "--seed=7",
    ]
    assert json.loads(
        program("import json; print(json.dumps({'x': sys.argv[1]}))", "{solution}")([1, "a"], 0)["x"]
    ) == [1, "a"]


@pytest.mark.parametrize(
    ("command", "message"),
    [
        (
            program("sys.exit('licence expired')"),
            "exited with code 1; its standard error was: licence expired",
        ),
        (program("print('done')"), "printed 'done' on its last line"),
        (program("import time; time.sleep(60)", timeout=0.3), "timed out after 0.3 s"),
        (program("print(1)", "{m}"), "unknown placeholder {m}"),
        (seqpre.Command(["./no-such-program"]), "could not be started"),
    ],
)
def test_a_command_that_fails_says_why(command, message):
    with pytest.raises(seqpre.SimulationError, match=message):
        seqpre.solve(seqpre.Problem(command, variables={"n": Integer(0, 3)}), budget=40)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Real(math.nan, 1), "low must be a number"),
        (lambda: Real(0, 1, log=True), "above 0"),
        (lambda: seqpre.Problem(shift, variables=VARIABLES), "'stock' has an infinite bound"),
        (lambda: mixed(initial={"stock": -1}), "'stock' must be a number of at least 0"),
        (lambda: mixed(initial={"stock": 1, "stuff": 2}), "a dict with the keys stock, staff, rule"),
        (lambda: mixed(initial={"stock": 1, "rule": "any"}), "one of fifo, lifo"),
        (lambda: seqpre.Problem(shift, variables=[(0, 1)]), "a list or a dict of seqpre.Real"),
        (lambda: mixed(neighbor=print), "either variables, or a neighbor"),
        (lambda: mixed(constraints=["late"]), "a list of seqpre.AtMost"),
        (lambda: seqpre.solve(mixed(None)), "has no evaluate"),
        (lambda: seqpre.solve(mixed(feasible=lambda x: False)), "no feasible solution was found"),
        (lambda: seqpre.solve(shop(stock_cost), "evolution"), "needs a problem with variables"),
        (lambda: seqpre.solve(mixed(lambda x, s: (1, 2))), r"returned \(1, 2\), where a number"),
        (lambda: seqpre.solve(mixed(lambda x, s: {"cost": np.nan})), "where a number"),
        (lambda: seqpre.solve(mixed(lambda x, s: {"time": 1})), "no 'cost'"),
        (lambda: seqpre.solve(stock(AtMost("shrot", 0.1))), "no outcome 'shrot'.*cost, short, sold"),
        (lambda: seqpre.Command("./sim --fast"), "uses no shell"),
    ],
)
def test_mistakes_say_what_was_expected(make, message):
    with pytest.raises((seqpre.InputError, seqpre.SimulationError), match=message):
        make()

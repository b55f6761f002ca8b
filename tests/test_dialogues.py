"""`select` and `frontier` with checkpoints, and with ask and tell."""

import itertools
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import seqpre
from seqpre import AtMost, Dialogue, InputError, Real

DESIGNS = [[90.0], [126.0], [129.0], [160.0]]


def day(stock, seed):
    demand = np.random.default_rng(seed).normal(100, 20)
    return {"cost": abs(stock[0] - demand), "short": demand > stock[0]}


def shop(evaluate=day):
    return seqpre.Problem(evaluate, variables=[Real(50, 200)], constraints=[AtMost("short", 0.2)])


class Simulator:
    """It counts its calls, and may die after some."""

    def __init__(self):
        self.calls = []
        self.lifetime = None

    def __getstate__(self):
        return {}

    def __call__(self, stock, seed):
        if len(self.calls) == self.lifetime:
            raise RuntimeError("power cut")
        self.calls.append((stock[0], seed))
        return day(stock, seed)


def answer(dialogue, most=None):
    """Tell a few at a time, the last first. Returns the numbers."""
    numbers = []
    while (trials := dialogue.ask()[::-1][:7]) and len(numbers) < (most or np.inf):
        dialogue.tell(trials, [day(trial.solution, trial.scenario) for trial in trials])
        numbers += [trial.number for trial in trials]
    return numbers


def test_select_pays_for_no_call_twice():
    simulator = Simulator()
    simulator.lifetime = 111
    with pytest.raises(seqpre.SimulationError, match="power cut"):
        seqpre.select(shop(simulator), DESIGNS, 2, checkpoint="answers")
    simulator.lifetime = None
    for tolerance in (2, 0.2, 1):
        resumed = seqpre.select(shop(simulator), DESIGNS, tolerance, checkpoint="answers")
        pd.testing.assert_frame_equal(resumed.table, seqpre.select(shop(), DESIGNS, tolerance).table)
    assert len(set(simulator.calls)) == len(simulator.calls) > 111


def test_a_file_of_answers_may_be_cut_anywhere_after_its_header():
    whole = seqpre.select(shop(), DESIGNS, 2, checkpoint="answers")
    data = Path("answers").read_bytes()
    for cut in np.linspace(data.index(b"\n"), len(data), 12).astype(int):
        Path("answers").write_bytes(data[:cut])
        for _ in range(2):
            assert seqpre.select(shop(), DESIGNS, 2, checkpoint="answers").table.equals(whole.table)


def test_answers_to_other_questions_are_refused_and_other_code_is_said():
    seqpre.select(shop(), DESIGNS, 2, checkpoint="answers")
    before = Path("answers").read_bytes()
    with pytest.raises(InputError, match="differs in its designs"):
        seqpre.select(shop(), DESIGNS[::-1], 2, checkpoint="answers")
    with pytest.raises(InputError, match="differs in its seed"):
        seqpre.select(shop(), DESIGNS, 2, seed=1, checkpoint="answers")
    with pytest.warns(UserWarning, match="code has changed"):
        seqpre.select(shop(lambda stock, seed: day(stock, seed + 1)), DESIGNS, 2, checkpoint="answers")
    assert Path("answers").read_bytes() == before
    Path("notes").write_text("mine")
    with pytest.raises(InputError, match="not a whole seqpre answers"):
        seqpre.select(shop(), DESIGNS, 2, checkpoint="notes")
    assert Path("notes").read_text() == "mine"


@pytest.mark.parametrize(
    ("function", "arguments", "options"),
    [
        (seqpre.select, [DESIGNS, 1], {}),
        (seqpre.frontier, ["short", 200], {}),
        (seqpre.frontier, ["short", 300], {"levels": [0.1, 0.3], "method": "evolution"}),
    ],
)
def test_a_dialogue_over_many_sittings_ends_as_the_function_does(function, arguments, options):
    numbers = []
    for _ in itertools.count():
        dialogue = Dialogue(function, shop(None), *arguments, checkpoint="kept", **options)
        if not dialogue.ask():
            break
        numbers += answer(dialogue, most=90)
    assert len(set(numbers)) == len(numbers) > 90
    pd.testing.assert_frame_equal(dialogue.result().table, function(shop(), *arguments, **options).table)


def test_a_dialogue_takes_failures_and_refuses_mistakes():
    dialogue = Dialogue(seqpre.select, shop(None), DESIGNS, 1)
    first, second, *_ = dialogue.ask()
    with pytest.raises(InputError, match="no outcome 'short'"):
        dialogue.tell([first, second], [None, 3.0])
    dialogue.tell([first], [None])
    with pytest.raises(InputError, match="still open"):
        dialogue.tell([first], [None])
    answer(dialogue)
    assert dialogue.result().solution == [126.0] and "1 calls of the simulator failed" in repr(
        dialogue.result()
    )
    with pytest.raises(InputError, match="use an Optimizer"):
        Dialogue(seqpre.solve, shop())


def test_a_misspelt_outcome_is_not_blamed_on_failing_calls():
    problem = seqpre.Problem(day, variables=[Real(50, 200)], constraints=[AtMost("shrot", 0.2)])
    with pytest.raises(seqpre.SimulationError, match="no outcome 'shrot'") as caught:
        seqpre.solve(problem, budget=50)
    assert "on_error" not in str(caught.value)


def test_a_frontier_of_many_variables():
    def simulate(x, seed):
        return {"cost": sum(x), "short": np.random.default_rng(seed).normal(25, 5) > sum(x)}

    found = seqpre.frontier(seqpre.Problem(simulate, variables=[Real(0, 2)] * 25), "short", 1500, levels=2)
    assert found.table.short.iloc[0] > 0.5 > 0.1 > found.table.short.iloc[-1]

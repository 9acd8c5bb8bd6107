import pickle

import pytest

from repro.concordance.robustness import count_support
from repro.exhibits import UNTESTED, Outcome

DEFAULT = Outcome(1.0, True, "All, by 5 to 1.")


@pytest.mark.parametrize(
    ("by_assumption", "words"),
    [
        ([[DEFAULT, DEFAULT]], "None of the settings tried affects it."),
        ([[DEFAULT, UNTESTED]], "None of the settings tried affects it."),
        ([[DEFAULT], [Outcome(0.2, False), DEFAULT, UNTESTED]], "It holds in 2 of the 3 settings tried."),
        ([[Outcome(1.0, True, "All, by 3 to 1.")]], "It holds in both of the settings tried."),
    ],
)
def test_only_assumptions_that_affect_a_finding_count_as_tests_of_it(by_assumption, words):
    assert count_support(DEFAULT, by_assumption).in_words() == words


def test_an_outcome_is_still_a_pair_and_keeps_its_sentence_in_the_cache():
    value, holds = copy = pickle.loads(pickle.dumps(DEFAULT))
    assert (value, holds, copy.result) == (1.0, True, "All, by 5 to 1.")

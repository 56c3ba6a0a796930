from tests.reading.infer.disguised import outcome


def test_disguised_files_are_read_right_or_flagged():
    outcomes = {seed: outcome(seed) for seed in range(120)}
    wrong = {seed: found for seed, found in outcomes.items() if found.faults}
    assert len(wrong) <= 0.05 * len(outcomes), wrong
    assert not {seed: found for seed, found in wrong.items() if not found.is_flagged}
    assert sum(len(found.doubts) for found in outcomes.values() if found.header == "known") < 10

from collections import Counter

from tests.reading.formats.mutations import mutation, originals, outcome


def test_mutated_files_give_sound_data_or_our_own_error(tmp_path):
    counts = Counter()
    for name, original in originals(tmp_path).items():
        for seed in range(10):
            try:
                counts[outcome(mutation(name, original, seed))] += 1
            except BaseException as error:
                error.add_note(f"{name}, seed {seed}")
                raise
    assert min(counts["data"], counts["refused"]) > counts.total() / 5

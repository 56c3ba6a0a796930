from collections import Counter

from tests.reading.formats import inputs
from tests.reading.formats.mutations import mutation, originals, outcome


def test_a_parquet_schema_at_odds_with_its_chunks_does_not_abort_the_process():
    sound = inputs.geoparquet(inputs.geoarrow_fixes(), "point")
    assert outcome(sound.replace(b"%\x02\x18\x01y", b"%\x00\x18\x01y")) == "refused"  # y is no longer optional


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

import threading
from concurrent.futures import ThreadPoolExecutor

from trailscope.lazy import cached_property


def test_two_instances_compute_at_once_and_each_only_once():
    both_inside = threading.Barrier(2, timeout=60)

    class Slow:
        @cached_property
        def value(self):
            both_inside.wait()
            return object()

    pair = [Slow(), Slow()]
    with ThreadPoolExecutor(2) as pool:
        values = list(pool.map(lambda each: each.value, pair))
    assert [each.value for each in pair] == values
    assert values[0] is not values[1]

from tests.methods.tracks.builders import edges, fan, ink_of
from trailscope.methods.tracks.affinity import AffinityParams, affinity


def test_a_wider_affinity_bundles_more_up_to_a_quarter_of_the_length():
    trails = edges(fan())
    narrow, wide, boundless = (affinity(trails, AffinityParams(sigma=sigma)).paths for sigma in (0.5, 50, 1e300))
    assert ink_of(trails, wide) < 0.6 * ink_of(trails, narrow)
    assert (boundless.xy == wide.xy).all()

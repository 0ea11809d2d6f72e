import gc
from dataclasses import replace

from patrol_adapt.formats.remembering import remembering
from support.small_sites import closing, site_of


def test_equal_sources_share_a_result_until_the_first_is_gone():
    calls = []
    closed_edges = remembering(lambda site: calls.append(1) or sum(e.closed for e in site.edges))
    site = site_of([("a", "b", 1), ("b", "c", 1)], {"a": (1, 5)})
    equal = replace(site)
    assert (closed_edges(site), closed_edges(equal), len(calls)) == (0, 0, 1)
    assert (closed_edges(closing(site, ("a", "b"))), len(calls)) == (2, 2)
    del site
    gc.collect()
    assert (closed_edges(equal), len(calls)) == (0, 3)


def test_sources_with_the_same_hash_are_told_apart():
    name_of = remembering(lambda site: site.name)
    site = site_of([("a", "b", 1)], {"a": (1, 5)})
    renamed = replace(site, name="other")
    assert hash(renamed) == hash(site)
    assert (name_of(site), name_of(renamed)) == (site.name, "other")

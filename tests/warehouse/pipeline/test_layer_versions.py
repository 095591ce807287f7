"""An edited kernel changes no hash by itself, so old and new results could mix in a warehouse."""

import copy
import json
import os

from tests.support.layer_outputs import PINNED, is_alike, pin, summary, unannounced


def pinned(name):
    return json.loads((PINNED / f"{name}.json").read_text())


def assert_as_pinned(name, warehouse):
    found = summary(warehouse)
    assert not unannounced(found, pinned(name)), "Raise these layers' versions in layers.py."
    if os.environ.get("IONOGRAD_PIN_LAYERS"):
        pin(name, found)
    assert found.keys() == pinned(name).keys()
    for layer, old in pinned(name).items():
        is_same = found[layer]["version"] == old["version"]
        assert is_same and is_alike(found[layer]["totals"], old["totals"]), (
            f"The layer {layer} has changed. Run this test with IONOGRAD_PIN_LAYERS=1 to pin it."
        )


def test_each_layer_gives_its_versions_output_on_simulated_nights(cluster_warehouse):
    assert_as_pinned("simulated", cluster_warehouse)


def test_each_layer_gives_its_versions_output_on_real_days(real_warehouse):
    assert_as_pinned("real", real_warehouse)


def test_a_change_of_output_is_noticed_until_the_version_is_raised():
    edited = copy.deepcopy(old := pinned("simulated"))
    edited["wall"]["totals"]["walls.rows"] += 1
    assert unannounced(edited, old) == ["wall"]
    edited["wall"]["version"] += 1
    assert unannounced(edited, old) == []

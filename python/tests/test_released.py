import inspect
import json
import typing
from pathlib import Path

import flowlanes


def test_every_name_and_keyword_of_the_first_release_is_still_offered(root: Path) -> None:
    offered = json.loads((root / "fixtures/released/0.2.0/python.json").read_text())
    assert offered
    for path, names in offered.items():
        owner, _, member = path.partition(".")
        kind = getattr(flowlanes, owner)
        fields = {*typing.get_type_hints(kind), *dir(kind)}
        if member and names:
            assert set(names) <= set(inspect.signature(getattr(kind, member)).parameters), path
        else:
            assert set([member] if member else names) <= fields, path

import json

import numpy as np
import pytest

from pages.session.settings import Settings
from surrogate_core import InputError


def test_settings_come_back_from_json_equal_and_hashable():
    settings = Settings(
        xmin=np.float64(32.5),
        seed=np.int64(4),
        families=["weibull", "lognormal"],
        known=[("weibull", "shape", 0.7)],
        statistics=["ks", "quantile:0.9"],
    )
    again = Settings().changed(json.loads(json.dumps(settings.as_dict())))
    assert {settings, again} == {settings}
    assert again.families == ("weibull", "lognormal")


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"xmin": float("nan")}, "cutoff"),
        ({"xmin": "all"}, "cutoff"),
        ({"xmax": 10**400}, "upper cutoff"),
        ({"resolution": -1}, "negative"),
        ({"families": []}, "at least one family"),
        ({"families": [["powerlaw"]]}, "not a family"),
        ({"xmin_family": "cauchy"}, "cauchy"),
        ({"statistics": ["luck"]}, "luck"),
        ({"known": [["powerlaw", "shape", 1]]}, "cannot be fixed"),
        ({"known": [["weibull", "shape", -1]]}, "shape"),
        ({"known": [1]}, "known parameter"),
        ({"n_surrogates": 9.5}, "whole number"),
        ({"seed": True}, "seed"),
        ({"alpha": 1}, "level"),
        ({"alternative": "up"}, "direction"),
        ({"colour": "red"}, "no setting"),
    ],
)
def test_a_bad_value_names_its_cause(changes, cause):
    with pytest.raises(InputError, match=cause):
        Settings().changed(changes)

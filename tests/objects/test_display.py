"""How objects show, copy and pickle."""

import copy
import pickle
from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy import sparse

import pylefko as pl
from pylefko_compat.convert import NamedList


def test_a_model_shows_in_a_few_lines():
    lines = repr(pl.example("anthyllis")).splitlines()
    assert lines[0] == "LefkoMat"
    assert lines[1].split(maxsplit=1) == ["A", "27 matrices, 4 x 4"]
    assert any("4 stages: Sdl, Veg" in line for line in lines)
    assert len(lines) < 10


def test_users_text_stays_text():
    stages = pd.DataFrame({"stage": ["<script>", "\x1b[2J"]})
    result = pl.LefkoSens(ah_sensmats=[sparse.csc_array(np.eye(2))], ahstages=stages, **{"<img>": 1})
    for shown in (result, pl.LefkoMatList(["<script>"]), NamedList({"<img>": stages})):
        assert "&lt;script&gt;" in shown._repr_html_()
        assert "<script>" not in shown._repr_html_()
        assert "<img>" not in shown._repr_html_()
    assert "\x1b" not in repr(result)
    assert "1 matrix, 2 x 2 sparse" in repr(result)


def test_showing_builds_no_lazy_matrix():
    class Lazy(Sequence):
        def __len__(self):
            return 3

        def __getitem__(self, index):
            raise AssertionError

    assert "3 items" in repr(pl.LefkoElas(ah_elasmats=Lazy()))


def test_copies_are_independent():
    models = pl.LefkoMatList([pl.example("anthyllis")])
    for twin in (copy.deepcopy(models), pickle.loads(pickle.dumps(models))):
        twin[0].A[0][0, 0] = 9
        assert type(twin) is pl.LefkoMatList
    shallow = copy.copy(models[0])
    del shallow.labels
    assert models[0].A[0][0, 0] == 0
    assert "labels" in list(models[0])

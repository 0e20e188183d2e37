"""COMPADRE and COMADRE, the public databases of projection matrices."""

from collections.abc import Callable, Mapping
from typing import Any

import pandas as pd

from pylefko._errors import InputError, warn
from pylefko.objects import database_shapes as shapes
from pylefko.objects.arguments import described, flag
from pylefko.objects.database_labels import distinct_labels, texts
from pylefko.objects.database_model import model_of, read_record
from pylefko.objects.database_rows import INDEX_NAME, check_index, chosen_rows
from pylefko.objects.display import Overview, one_line
from pylefko.objects.model import LefkoMat
from pylefko.objects.names import listed
from pylefko_compat.convert import to_python
from pylefko_compat.values import RValue


class MatrixDatabase:
    """A release of COMPADRE or COMADRE, or a part of one. Read it with :func:`pylefko.load`.

    ``len(db)`` counts its matrices. They are converted only when :meth:`to_lefkoMat` asks for them.

    Attributes
    ----------
    metadata
        A DataFrame with a row for each matrix. It may be edited, sorted and filtered, but its index must
        stay: that ties each row to its matrices.
    version
        The release's name, date and user agreement.
    """

    # What messages call it, whichever of its two forms it has in R.
    _r_class = "matrix database"

    def __init__(self, value: RValue) -> None:
        table = to_python(shapes.metadata_of(value)) if shapes.is_database(value) else None
        if not isinstance(table, pd.DataFrame):
            raise InputError("This is no matrix database with a plain table of metadata. Use pylefko.load.")
        self._value, self._row_names = value, table.index
        table.index = pd.RangeIndex(len(table), name=INDEX_NAME)
        self.metadata: pd.DataFrame = table
        self.version: Any = to_python(shapes.members(value).get("version"))

    def to_lefkoMat(self, rows: Any, *, add_FC: bool = True, UFdecomp: bool = True) -> LefkoMat:
        """Make a model of some rows. They must have the same stages, and no missing rate.

        Parameters
        ----------
        rows
            A mask over ``metadata``, in which NA counts as False; a piece of ``metadata`` or of its index;
            or row numbers, which **count from 1**, as in R: number 1 is ``metadata.iloc[0]``.
        add_FC
            Whether clonal reproduction joins ``F``. ``A`` holds it either way, as in lefko3.
        UFdecomp
            Whether to take ``U`` and ``F``. Pass False for matrices that the database has not split.

        Returns
        -------
        LefkoMat
            Its ``pop`` is the population, ``patch`` the treatment and ``year2`` the start year, each
            extended where that is needed to keep matrices apart.

        Examples
        --------
        >>> db = pl.load("COMPADRE_v.5.0.1.RData")  # doctest: +SKIP
        >>> rows = db.metadata.eval(
        ...     "SpeciesAuthor == 'Silene_spaldingii' and MatrixComposite == 'Individual'"
        ... )  # doctest: +SKIP
        >>> db.to_lefkoMat(rows).labels["year2"].min()  # doctest: +SKIP
        1987.0
        """
        self._places()
        chosen = chosen_rows(rows, self.metadata)
        return self._model(
            chosen, "rows", [f"row {row + 1} (index {row})" for row in chosen], add_FC, UFdecomp
        )

    def _model(
        self,
        chosen: list[int],
        argument: str,
        names: list[str],
        add_FC: Any,
        UFdecomp: Any,
        labels: pd.DataFrame | None = None,
    ) -> LefkoMat:
        options = flag(add_FC, "add_FC"), flag(UFdecomp, "UFdecomp")
        table = self.metadata.iloc[chosen]
        species = texts(table, "SpeciesAuthor")
        if len(set(species)) > 1:
            names = [f"{name} ({each})" for name, each in zip(names, species, strict=True)]
        raw = shapes.records_of(self._value, table.index.tolist())
        records = [read_record(each, name) for each, name in zip(raw, names, strict=True)]
        guesses: list[str] = []
        if labels is None:
            labels, guesses = distinct_labels(table, [row + 1 for row in chosen])
        model, doubts = model_of(records, labels, argument, *options)
        for note in guesses + doubts:
            warn(note)
        return model

    def _places(self) -> list[int]:
        """Where the matrices of each row are, in the database as it was read."""
        if not isinstance(self.metadata, pd.DataFrame):
            raise InputError(f"metadata must be a DataFrame, not {described(self.metadata)}.")
        index = self.metadata.index
        check_index(index, "metadata")
        if len(unknown := index[(index < 0) | (index >= len(self._row_names))]):
            raise InputError(f"metadata has rows with no matrices, at the index {listed(unknown)}.")
        return list(index.tolist())

    def _to_rvalue(self, write: Callable[[Any], RValue]) -> RValue:
        places, version = self._places(), self.version
        table = self.metadata.copy(deep=False)
        is_numbered = self._row_names.equals(pd.RangeIndex(len(self._row_names)))
        table.index = pd.RangeIndex(len(places)) if is_numbered else self._row_names.take(places)
        if len(places) != len(self._row_names) and isinstance(version, Mapping):
            # The release's counts of species, studies and matrices do not hold for a part of it.
            version = {key: item for key, item in version.items() if not str(key).startswith("Number")}
        return shapes.rebuilt(self._value, write(table), write(version), places)

    def __len__(self) -> int:
        return len(self.metadata)

    def _overview(self) -> Overview:
        version = self.version if isinstance(self.version, Mapping) else {}
        release = " ".join(str(version[key]) for key in ("Database", "Version") if key in version)
        rows = [("metadata", f"{len(self)} rows, {self.metadata.shape[1]} columns")]
        if species := set(texts(self.metadata, "SpeciesAccepted")) - {None}:
            rows.append(("species", str(len(species))))
        if release:
            rows.append(("version", one_line(release)))
        return Overview(f"MatrixDatabase of {len(self)} {'matrix' if len(self) == 1 else 'matrices'}", rows)

    def __repr__(self) -> str:
        return self._overview().as_text()

    def _repr_html_(self) -> str:
        return self._overview().as_html()

"""The result of an LTRE on vital rates."""

import numpy as np
import pandas as pd

from pylefko._memory import require_memory
from pylefko.objects.designs import Decomposition


class RateLTRE(Decomposition):
    """Contributions of vital rates to differences in λ, or to its variance. See :func:`ltre_rates`.

    Attributes
    ----------
    design
        ``"fixed"`` or ``"random"``.
    sensitivities
        A row for each rate: its ``estimate`` in the reference, and the ``sensitivity`` and ``elasticity`` of
        λ to it there. The reference of a random design is the mean.
    """

    _r_class = "pylefkoRateLTRE"

    design: str
    sensitivities: pd.DataFrame

    @property
    def cont_pairs(self) -> pd.DataFrame | None:
        """In a random design, the contribution of each pair of rates. A row sums to its rate's contribution."""
        if "effects" not in self:
            return None
        effects, names = np.asarray(self["effects"]), self.sensitivities["rate"].tolist()
        require_memory(8 * len(names) ** 2, "The table of pairs of rates", "to_frame() has its row sums.")
        return pd.DataFrame(effects.T @ effects, index=names, columns=names, copy=False)

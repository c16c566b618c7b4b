"""The assumptions about exposure under which risk is computed."""

import contextlib
from dataclasses import dataclass, replace
from typing import Any

from graphopt.model.plan import Plan
from graphopt.runtime.errors import InputError
from graphopt.runtime.options import as_flag
from graphopt.runtime.wording import quoted

PARTS = ("self_exposure", "isolate_at_home", "mixing")
_MIXINGS = {"density": 0.0, "frequency": 1.0}


@dataclass(frozen=True, kw_only=True)
class Model:
    """A risk model: the paper's, or one in which some of its assumptions are made more realistic.

    ``Model()`` is the paper's model. ``Model.of()`` is the realistic one, which operations use by default.

    Parameters
    ----------
    self_exposure : bool, default True
        Whether a person's own chance of being infectious counts toward their own risk.
    isolate_at_home : bool, default False
        Whether an isolated person still spends their time in residences.
    mixing : float, default 0
        Transmission is divided by this power of a facility's size: 0 is density-dependent mixing, and 1 is
        frequency-dependent. The size is the number of people present on average before any measure, times
        the facility's co-presence, or 1 if that is more.

    Examples
    --------
    >>> Model(mixing=0.5).name
    'paper --mixing 0.5'
    """

    self_exposure: bool = True
    isolate_at_home: bool = False
    mixing: float = 0.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "mixing", _exponent(self.mixing))

    @classmethod
    def of(
        cls,
        model: "Model | str" = "realistic",
        *,
        self_exposure: bool | None = None,
        isolate_at_home: bool | None = None,
        mixing: float | str | None = None,
    ) -> "Model":
        """Return a named model, with those of its parts changed that are given.

        Parameters
        ----------
        model : str or Model, default "realistic"
            ``"realistic"``, ``"paper"``, or a model to start from.
        self_exposure, isolate_at_home : bool, optional
            New values for these parts.
        mixing : float or str, optional
            An exponent from 0 to 1, ``"density"`` (0) or ``"frequency"`` (1).

        Returns
        -------
        Model
            The model.

        Raises
        ------
        InputError
            If there is no model of this name, or the mixing is out of range.

        Examples
        --------
        >>> Model.of(mixing="frequency")
        Model(self_exposure=False, isolate_at_home=True, mixing=1.0)
        """
        base = model if isinstance(model, Model) else NAMED.get(str(model).casefold())
        if base is None:
            raise InputError(f"There is no model {quoted(model)}. Choose paper or realistic.")
        return replace(
            base,
            self_exposure=base.self_exposure if self_exposure is None else self_exposure,
            isolate_at_home=base.isolate_at_home if isolate_at_home is None else isolate_at_home,
            mixing=base.mixing if mixing is None else _exponent(mixing),
        )

    @classmethod
    def from_plan(cls, plan: Plan) -> "Model":
        """Return the model under which a plan was made. ``behind`` is another name for this method.

        Parameters
        ----------
        plan : Plan
            Any plan.

        Returns
        -------
        Model
            The plan's model.

        Examples
        --------
        >>> import graphopt
        >>> plan = graphopt.solve(graphopt.generate(facilities=20, max_size=50), "5%", model="realistic")
        >>> Model.from_plan(plan).name
        'realistic'
        """
        return cls(self_exposure=plan.self_exposure, isolate_at_home=plan.isolate_at_home, mixing=plan.mixing)

    behind = from_plan

    @property
    def is_paper(self) -> bool:
        """Whether this is the paper's model, or shares no fewer parts with it than with the realistic one.

        Such a model lets a plan isolate anybody, and leaves out co-presence unless the load asked for it.

        >>> Model.of("paper", self_exposure=False).is_paper, Model.of("realistic", mixing=0).is_paper
        (True, False)
        """
        return len(self._parts_unlike(PAPER)) <= len(self._parts_unlike(REALISTIC))

    @property
    def name(self) -> str:
        """``paper`` or ``realistic``, with any flags that make this model out of that one.

        >>> Model.of(mixing=0.5).name, Model(self_exposure=False, mixing=0.5).name
        ('realistic --mixing 0.5', 'paper --no-self-exposure --mixing 0.5')
        """
        base = "paper" if self.is_paper else "realistic"
        flags = {
            "self_exposure": as_flag("self_exposure", self.self_exposure),
            "isolate_at_home": as_flag("isolate_at_home", self.isolate_at_home),
            "mixing": f"--mixing {self.mixing:g}",
        }
        return " ".join([base, *(flags[part] for part in self._parts_unlike(NAMED[base]))])

    def _parts_unlike(self, other: "Model") -> list[str]:
        return [part for part, value in vars(self).items() if value != getattr(other, part)]


def parts_of(model: Model | Plan) -> dict[str, Any]:
    """Return the three assumptions of a model, which a plan has under the same names."""
    return {part: getattr(model, part) for part in PARTS}


def _exponent(mixing: float | str) -> float:
    text = str(mixing).strip().casefold().replace(",", ".")
    with contextlib.suppress(ValueError):
        if 0 <= (exponent := float(_MIXINGS.get(text, text))) <= 1:
            return exponent
    raise InputError(f"The mixing is {quoted(mixing)}. Give density, frequency, or an exponent from 0 to 1.")


PAPER = Model()
REALISTIC = Model(self_exposure=False, isolate_at_home=True, mixing=0.8)
NAMED = {"paper": PAPER, "realistic": REALISTIC}

"""The assumptions about exposure under which risk is computed."""

import contextlib
from dataclasses import dataclass, replace
from typing import Any

from graphopt.model.plan import Plan
from graphopt.runtime.errors import InputError
from graphopt.runtime.options import as_flag
from graphopt.runtime.wording import quoted

PARTS = ("self_exposure", "isolate_at_home", "mixing")
_BASES: dict[str, tuple[Any, ...]] = {"paper": (True, False, 0.0), "realistic": (False, True, 0.8)}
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
    base : str, optional
        ``"paper"`` or ``"realistic"``: the model of which this one is a variant. See :attr:`is_paper` for
        what follows from it. The default is the one with which it shares more parts.

    Examples
    --------
    >>> Model(mixing=0.5).name
    'paper --mixing 0.5'
    """

    self_exposure: bool = True
    isolate_at_home: bool = False
    mixing: float = 0.0
    base: str = ""

    def __post_init__(self) -> None:
        object.__setattr__(self, "mixing", _exponent(self.mixing))
        if not self.base:
            object.__setattr__(self, "base", min(_BASES, key=lambda base: len(self._parts_unlike(base))))
        elif self.base not in _BASES:
            raise InputError(f"There is no model {quoted(self.base)}. Choose paper or realistic.")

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
        Model(self_exposure=False, isolate_at_home=True, mixing=1.0, base='realistic')
        """
        base = model if isinstance(model, Model) else NAMED.get(str(model).casefold())
        if base is None:
            raise InputError(f"There is no model {quoted(model)}. Choose paper or realistic.")
        given: dict[str, Any] = dict(zip(PARTS, (self_exposure, isolate_at_home, mixing), strict=True))
        return replace(base, **{part: value for part, value in given.items() if value is not None})

    @classmethod
    def from_plan(cls, plan: Plan) -> "Model":
        """Return the model under which a plan was made.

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
        return cls(**parts_of(plan), base=base_of(plan.model))

    @property
    def is_paper(self) -> bool:
        """Whether this is the paper's model or a variant of it.

        Such a model lets a plan isolate anybody, and leaves out co-presence unless the load asked for it.

        >>> Model.of("paper", self_exposure=False, mixing=0.8).is_paper
        True
        """
        return self.base == "paper"

    @property
    def name(self) -> str:
        """``paper`` or ``realistic``, with any flags that make this model out of that one.

        >>> Model.of(mixing=0.5).name, Model(self_exposure=False, mixing=0.5).name
        ('realistic --mixing 0.5', 'paper --no-self-exposure --mixing 0.5')
        """
        values = parts_of(self) | {"mixing": f"{self.mixing:g}"}
        return " ".join([self.base, *(as_flag(part, values[part]) for part in self._parts_unlike(self.base))])

    def _parts_unlike(self, base: str) -> list[str]:
        return [part for part, value in zip(PARTS, _BASES[base], strict=True) if getattr(self, part) != value]


def base_of(name: object) -> str:
    """Return the base with which a model's name begins, or nothing if it is no such name."""
    return base if (base := str(name).partition(" ")[0]) in _BASES else ""


def parts_of(model: Model | Plan) -> dict[str, Any]:
    """Return the three assumptions of a model, which a plan has under the same names."""
    return {part: getattr(model, part) for part in PARTS}


def _exponent(mixing: float | str) -> float:
    text = str(mixing).strip().casefold().replace(",", ".")
    with contextlib.suppress(ValueError):
        if 0 <= (exponent := float(_MIXINGS.get(text, text))) <= 1:
            return exponent
    raise InputError(f"The mixing is {quoted(mixing)}. Give density, frequency, or an exponent from 0 to 1.")


NAMED = {name: Model(**dict(zip(PARTS, parts, strict=True))) for name, parts in _BASES.items()}
PAPER, REALISTIC = NAMED.values()

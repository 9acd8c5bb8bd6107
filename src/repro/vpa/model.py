"""The assumptions that close a VPA, and their defaults."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from repro.common.errors import InputError, unknown_name, warn
from repro.vpa.defaults import (
    AGES_IN_A_RULE,
    first_sightings,
    numbers_needed,
    oldest_partly_fished_age,
    peel_numbers,
    seen_ages,
    typical_number,
)
from repro.vpa.equations import EQUATIONS
from repro.vpa.stock import Stock
from repro.vpa.tables import age_span, refuse_cells, span, whole_labels

ESTIMATED_SHARE_OF_AGES = 0.6
AGES_IN_FBAR = 4
WEIGHTINGS = ("equal", "variance")
PLUS_GROUP_RULES = {
    "xsa": "The plus group has {f} (the XSA rule), and is not tuned by age.",
    "linked": "The plus group has {f}, and the survivors of both make the next year's (the linked rule).",
    "forward": "The plus group has {f} in the first year, and is carried forwards from there.",
}


@dataclass(frozen=True, kw_only=True)
class Model:
    """The assumptions of a VPA: which numbers are estimated, and the rules that give F elsewhere.

    The rules are ::

        oldest true age A, every year:  F(A, y) = oldest_age_ratio  mean of F(a, y) over oldest_age_from
        last year Y, remaining ages:    F(a, Y) = last_year_ratio   mean of F(a, Y) over last_year_from
        plus group:                     F(+, y) = plus_group_ratio  F(A, y)

    A field that is left at None follows from the stock. A fit keeps the completed model, which prints as
    sentences.

    Parameters
    ----------
    estimated_ages : sequence of int, optional
        The ages whose numbers in the last year are parameters. By default they run from the youngest cohort
        that a survey has seen through the first three fifths of the ages.
    fixed_numbers : dict, optional
        The number assumed at each of some ages in the last year of every run. By default, each age below the
        estimated ones gets the geometric mean from a VPA of the catches alone, or twice its catch if that is
        more.
    last_year_from : sequence of int, optional
        The ages averaged in the last year's rule. The default is the three oldest estimated ages.
    last_year_ratio : float, default 1
        The multiplier in the last year's rule.
    oldest_age_from : sequence of int, optional
        The ages averaged in the oldest age's rule. The default is the three ages below it.
    oldest_age_ratio : float, default 1
        The multiplier in the oldest age's rule.
    fbar_ages : sequence of int, optional
        The ages whose unweighted mean F is Fbar. The default is the four oldest estimated ages.
    abundance_ages : sequence of int, optional
        The ages that are added up as abundance. The default is all from the youngest estimated age.
    catch_equation : {"pope", "baranov"}, default "pope"
        Pope's approximation, which takes the catch at mid-year, or Baranov's equation.
    plus_group_rule : {"xsa", "linked", "forward"}, optional
        How a plus group is treated. Under ``"xsa"``, the default, its numbers follow from its own catch and F
        by Baranov's equation, and survey values at that age are not used. Under ``"linked"``, as in frasyr,
        it consists of the survivors of last year's plus group and age A. That settles F at age A, which can
        then be estimated. Under ``"forward"``, as in NOAA's ADAPT, it consists of the same survivors, and its
        F follows from its catch in every year but the first.
    plus_group_ratio : float, default 1
        The multiplier in the plus group's rule.
    peel_numbers : dict, optional
        Numbers that are assumed in one peel only, as ``{last year: {age: number}}``. By default a peel has
        them where no survey had yet seen an estimated cohort, or where a default fixed number is less than
        twice its catch.
    weighting : {"equal", "variance"}, default "equal"
        With ``"variance"``, each survey is weighted by the inverse of its own residual variance, which every
        run and every bootstrap replicate estimates afresh. Case weights then count only within a survey.

    Notes
    -----
    A default rule leaves out the stock's youngest age, which is seldom fully fished. With a plus group, it
    also leaves out every age below the one with the largest catches, and that age too unless its F is at
    least three quarters of the older ages'. The estimated ages then reach beyond those left out.

    Where a rule meets a zero catch, the cohort starts at its last catch, with the mean F of the rule's ages
    in that year.
    """

    estimated_ages: Sequence[int] | None = None
    fixed_numbers: Mapping[int, float] | None = None
    last_year_from: Sequence[int] | None = None
    last_year_ratio: float = 1.0
    oldest_age_from: Sequence[int] | None = None
    oldest_age_ratio: float = 1.0
    fbar_ages: Sequence[int] | None = None
    abundance_ages: Sequence[int] | None = None
    catch_equation: str = "pope"
    plus_group_rule: str | None = None
    plus_group_ratio: float = 1.0
    peel_numbers: Mapping[int, Mapping[int, float]] | None = None
    weighting: str = "equal"

    def __str__(self) -> str:
        def ages(given: Sequence[int] | None) -> str:
            return "the default ages" if given is None else age_span(given)

        def times(ratio: float) -> str:
            return "" if ratio == 1 else f"{ratio:g} times "

        lines = [f"Numbers in the last year are estimated at {ages(self.estimated_ages)}."]
        for age, number in (self.fixed_numbers or {}).items():
            lines.append(f"The number at age {age} in the last year is fixed at {number:,.10g}.")
        rule = f"{times(self.last_year_ratio)}the mean F at {ages(self.last_year_from)}"
        lines.append(f"F at other ages in the last year is {rule}.")
        if self.plus_group_rule != "linked":
            rule = f"{times(self.oldest_age_ratio)}the mean F at {ages(self.oldest_age_from)}"
            oldest = "oldest true age" if self.plus_group_rule else "oldest age"
            lines.append(f"F at the {oldest} is {rule}.")
        if sentence := PLUS_GROUP_RULES.get(self.plus_group_rule or ""):
            lines.append(sentence.format(f=f"{times(self.plus_group_ratio)}the F of the oldest true age"))
        if self.catch_equation == "baranov":
            lines.append("Catches follow Baranov's equation.")
        if self.weighting == "variance":
            lines.append("Each survey is weighted by the inverse of its residual variance.")
        lines.append(
            f"Fbar is the mean over {ages(self.fbar_ages)}, and abundance is the sum over "
            f"{ages(self.abundance_ages)}."
        )
        return "\n".join(lines)


def completed(model: Model | None, stock: Stock, last_years: Sequence[int]) -> Model:
    """`model` with its defaults filled in, checked for runs that end in each of `last_years`.

    The defaults follow from all the years, so that the peels do not change the fit to them.
    """
    given = model or Model()
    if stock.plus_group and given.plus_group_rule is None:
        given = _with_plus_group_rule(given, stock)
    _check_choices(given, stock)
    model = given
    ages, younger = stock.ages, ages_below_the_oldest(model, stock)
    partly_fished = oldest_partly_fished_age(stock) if stock.plus_group else ages[0]

    def chosen(field: str, default: Sequence[int], allowed: Sequence[int]) -> tuple[int, ...]:
        value = getattr(given, field)
        picked = sorted(whole_labels(default if value is None else value, field, "age").tolist())
        if not picked or not set(picked) <= set(allowed):
            raise InputError(f"{field} must be among ages {span(allowed)}, not {span(picked) or 'empty'}.")
        return tuple(picked)

    def oldest(among: Sequence[int], count: int, above: int = partly_fished) -> list[int]:
        return [age for age in among if age > above][-count:] or list(among[-1:])

    free = [age for age in younger if age not in (given.fixed_numbers or {})]
    first_seen = first_sightings(stock, untuned_age(model, stock)) if given.estimated_ages is None else {}
    default: Sequence[int] = ()
    if given.estimated_ages is None:
        share = ages[round(ESTIMATED_SHARE_OF_AGES * (len(ages) - stock.plus_group)) - 1]
        default = seen_ages(first_seen, free, max(share, partly_fished + stock.plus_group), last_years)
    estimated = chosen("estimated_ages", default, free)
    fixed = given.fixed_numbers
    if fixed is None:
        fixed = {age: typical_number(stock, age, last_years[-1]) for age in range(ages[0], estimated[0])}
    model = replace(
        model,
        estimated_ages=estimated,
        fixed_numbers=dict(fixed),
        last_year_from=chosen("last_year_from", oldest(estimated, AGES_IN_A_RULE), [*estimated, *fixed]),
        fbar_ages=chosen("fbar_ages", oldest(estimated, AGES_IN_FBAR, ages[0]), ages),
        abundance_ages=chosen("abundance_ages", range(estimated[0], ages[-1] + 1), ages),
    )
    if model.plus_group_rule != "linked":
        sources = chosen("oldest_age_from", oldest(younger, AGES_IN_A_RULE), younger)
        model = replace(model, oldest_age_from=sources)
    if given.peel_numbers is None:
        guessed = fixed if given.fixed_numbers is None else {}
        model = replace(model, peel_numbers=peel_numbers(stock, default, guessed, first_seen, last_years))
    _check_given_numbers(model, stock, last_years)
    return model


def leans_on(model: Model, age: int) -> bool:
    """Whether the model estimates `age` or takes an F from it, so that the cohorts must go beyond it."""
    given = (model.estimated_ages, model.fixed_numbers, model.last_year_from, model.oldest_age_from)
    return any(age in ages for ages in given if ages is not None)


def plus_group_rule(model: Model, stock: Stock) -> str | None:
    if not stock.plus_group:
        return None
    return model.plus_group_rule or ("linked" if leans_on(model, stock.ages[-2]) else "xsa")


def _with_plus_group_rule(model: Model, stock: Stock) -> Model:
    if plus_group_rule(model, stock) == "xsa":
        return replace(model, plus_group_rule="xsa")
    warn(
        f"The model estimates age {stock.ages[-2]} or takes an F from it, which the XSA rule cannot do at "
        "the oldest true age. The plus group follows the linked rule, with its F tied to that age alone."
    )
    ratio = model.plus_group_ratio * model.oldest_age_ratio
    return replace(
        model, plus_group_rule="linked", plus_group_ratio=ratio, oldest_age_from=None, oldest_age_ratio=1.0
    )


def ages_below_the_oldest(model: Model, stock: Stock) -> list[int]:
    """The ages that can be estimated, or lend their F to a rule."""
    return stock.ages[: -2 if stock.plus_group and model.plus_group_rule != "linked" else -1]


def untuned_age(model: Model, stock: Stock) -> int | None:
    return stock.ages[-1] if model.plus_group_rule == "xsa" else None


def ruled_ages(model: Model, stock: Stock) -> list[int]:
    """The ages below the oldest whose F in the last year comes from the rule."""
    known = {*(model.estimated_ages or ()), *(model.fixed_numbers or {})}
    return [age for age in ages_below_the_oldest(model, stock) if age not in known]


def _check_given_numbers(model: Model, stock: Stock, last_years: Sequence[int]) -> None:
    needed, fixed, allowed = (
        numbers_needed(stock),
        model.fixed_numbers or {},
        ages_below_the_oldest(model, stock),
    )
    if strangers := set(fixed) - set(allowed):
        raise InputError(f"fixed_numbers must be among ages {span(allowed)}, not {min(strangers)}.")
    for year in last_years:
        own = (model.peel_numbers or {}).get(year, {}) if year < last_years[-1] else {}
        if strangers := set(own) - {*fixed, *(model.estimated_ages or ())}:
            raise InputError(f"peel_numbers must be at estimated or fixed ages, not {min(strangers)}.")
        for age, number in {**fixed, **own}.items():
            column = needed[np.array(last_years) - stock.years[0], int(age) - stock.ages[0]]
            if not column[last_years.index(year)] < number < np.inf:
                raise InputError(
                    f"The fixed number at age {age}, {number:g}, cannot supply the catch of {year}. "
                    f"Make it more than {column.max():.6g}."
                )


def _check_choices(model: Model, stock: Stock) -> None:
    for field in ("last_year_ratio", "oldest_age_ratio", "plus_group_ratio"):
        if not 0 < getattr(model, field) <= 10:
            raise InputError(f"{field} must be above 0 and at most 10, not {getattr(model, field)}.")
    if model.catch_equation not in EQUATIONS:
        raise unknown_name("catch equation", model.catch_equation, EQUATIONS)
    if model.weighting not in WEIGHTINGS:
        raise unknown_name("weighting", model.weighting, WEIGHTINGS)
    if model.plus_group_rule not in (None, *PLUS_GROUP_RULES):
        raise unknown_name("plus group rule", str(model.plus_group_rule), PLUS_GROUP_RULES)
    if not stock.plus_group and (model.plus_group_rule or model.plus_group_ratio != 1):
        raise InputError(
            "The stock has no plus group. Give it one, or leave out the plus group's rule and ratio."
        )
    if model.plus_group_rule == "linked":
        if model.oldest_age_from is not None or model.oldest_age_ratio != 1:
            raise InputError(
                "The linked rule itself settles F at the oldest true age. Leave out oldest_age_from and "
                "oldest_age_ratio, or take the xsa rule."
            )
        pair = stock.catch.iloc[:, -2:]
        remedy = "The linked rule shares the plus group out by these catches: take the xsa rule."
        refuse_cells(pair, pair.to_numpy() == 0, "Catch", "zero", remedy)

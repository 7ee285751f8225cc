"""The answer in one line, as it heads a report and the page."""

from fdshell.case import Case
from fdshell.case.parts import growing_actions, held_end_loads
from fdshell.results.buckling import Buckling
from fdshell.results.check import Check, rule_utilisation
from fdshell.results.gmnia import Gmnia
from fdshell.results.interaction import Interaction
from fdshell.results.result import Result
from fdshell.results.sweep import Sweep
from fdshell.wording.table import figures, percent, ratio
from fdshell.wording.verdict import NO_FACTOR, WORDS, Verdict, has_real_loads, no_answer, state_of

_UNCHECKED = "The design loads are NOT checked here: fdshell verify, or the N-M diagram, checks them."
_ROUNDING = 1e-7  # of Ncl or Mcl: what is left of a load that equilibrium holds at zero


def on_stated_loads(case: Case, factor: float, error: float | None, strength: str, details: list[str]) -> Verdict:
    """Pass or fail if the case states real loads, and otherwise just the `strength`."""
    if not has_real_loads(case):
        return Verdict("plain", f"Strength: {strength}", details)
    utilisation = 1 / factor if factor > 0 else float("inf")
    state = state_of(utilisation, error)
    opening = "Carries the stated loads" if state == "passes" else f"{WORDS[state]} under the stated loads"
    reached = f"The limit is at {figures(factor)} times the loads that grow" + (f": {strength}." if strength else ".")
    return Verdict(state, f"{opening}: utilisation {ratio(utilisation)}", [reached, *details])


def of_run(result: Result) -> Verdict:
    case = result.case
    if result.status != "ok":
        return no_answer(result.status)
    details = [f"Numerical error about {percent(result.error_estimate)}. {NO_FACTOR}", *idealisations(case)]
    details += [_UNCHECKED] * bool(case.design_loads)
    strength = _end_loads(result)
    if case.history is not None:
        return Verdict("plain", f"Largest load in the history: {strength}", details)
    verdict = on_stated_loads(case, result.load_factor or 0.0, result.error_estimate, strength, details)
    if verdict.state == "plain" and growing_actions(case):
        return verdict._replace(headline=f"{verdict.headline}, at a load factor of {figures(result.load_factor)}")
    return verdict


def of_interaction(interaction: Interaction) -> Verdict:
    loads = interaction.design_loads
    states = [state_of(load.utilisation, load.error_estimate) for load in loads]
    details = [NO_FACTOR, *idealisations(interaction.case)]
    held = " and ".join(shear_words(*held_end_loads(interaction.case)[2:]))
    details += [f"Every design load and strength acts on top of the held {held}."] * bool(held)
    if interaction.status != "ok":
        details.insert(0, f"Incomplete: {interaction.status}.")
    for state in ("fails", "doubt"):
        if found := [load for load, each in zip(loads, states, strict=True) if each == state]:
            worst = max(found, key=lambda load: load.utilisation or 0.0)
            count = f"{len(found)} of {len(loads)} design loads" if loads[1:] else "the design load"
            detail = f"The worst is {worst.label}, with a utilisation of {ratio(worst.utilisation)}."
            return Verdict(state, f"{WORDS[state]} under {count}", [detail, *details])
    if interaction.status != "ok":
        return Verdict("fails", "INCOMPLETE: some points have no strength", details)
    if loads:
        worst = max(loads, key=lambda load: load.utilisation or 0.0)
        headline = f"Carries every design load: utilisation up to {ratio(worst.utilisation)}"
        return Verdict("passes", headline, [f"The worst is {worst.label}.", *details])
    if interaction.curves[1:]:
        return Verdict("plain", f"Strengths of {len(interaction.curves)} cylinders", details)
    force, moment = figures(interaction.points[0].axial_force, 1e3), figures(interaction.points[-1].moment, 1e6)
    headline = f"Strength: N = {force} kN alone, or M = {moment} kN m alone" + f", with {held} held" * bool(held)
    return Verdict("plain", headline, details)


def of_sweep(sweep: Sweep) -> Verdict:
    states, count = sweep.states(), len(sweep.rows)
    loads = "design loads" if sweep.analysis == "verify" else "stated loads"
    details = [f"Incomplete: {sweep.status}."] * (sweep.status != "ok") + [NO_FACTOR]
    for state in ("fails", "doubt"):
        if rows := [str(number) for number, each in enumerate(states, 1) if each == state]:
            which = f"See row {', '.join(rows[:12])}" + (" and more." if rows[12:] else ".")
            return Verdict(state, f"{WORDS[state]} under the {loads}: {len(rows)} of {count}", [which, *details])
    if sweep.status != "ok":
        return Verdict("fails", f"INCOMPLETE: some cases have no {sweep.answer}", details)
    if set(states) == {"passes"}:
        return Verdict("passes", f"All {count} cases carry their {loads}", details)
    if sweep.analysis == "buckle":
        return Verdict("plain", f"Elastic critical loads of {count} cases", ["These are not strengths.", *details])
    return Verdict("plain", f"All {count} cases have a {sweep.answer}", details)


def of_buckling(result: Buckling) -> Verdict:
    """A critical load is no strength, so it can fail a wall but never pass it."""
    if result.status != "ok":
        return no_answer(result.status)
    details = ["This is not a strength: yielding and imperfections can make a real cylinder much weaker.", NO_FACTOR]
    if result.load_factor is None:
        return Verdict("plain", "Nothing buckles elastically under these loads", details)
    if has_real_loads(result.case) and result.load_factor < 1:
        return Verdict("fails", f"FAILS: it buckles at {figures(result.load_factor)} times the stated loads", details)
    return Verdict("plain", f"Elastic critical load factor: {figures(result.load_factor)}", details)


def of_gmnia(gmnia: Gmnia) -> Verdict:
    if (trial := gmnia.governing) is None:
        return no_answer(gmnia.status)
    details = [
        *[f"Incomplete: {gmnia.status}."] * (gmnia.status != "ok"),
        f"For quality class {gmnia.quality}, the weakest shape is {trial.name}.",
        "Neither the calibration factor nor a partial factor is applied.",
    ]
    result = trial.result
    return on_stated_loads(gmnia.case, result.load_factor or 0.0, result.error_estimate, _end_loads(result), details)


def of_check(check: Check) -> Verdict:
    case = check.case
    labels = [load.label or f"design load {number}" for number, load in enumerate(case.design_loads, 1)]
    loads = [("the stated loads", check.rules)] * has_real_loads(case)
    loads += zip(labels, check.design_loads, strict=True)
    found = [(u, name, label) for label, rules in loads for name in rules if (u := rule_utilisation(rules[name]))]
    unchecked = [label for label, rules in loads if not any(rule.in_scope for rule in rules.values())]
    details = [f"No rule covers {', '.join(unchecked)}; fdshell verify takes any load."] * bool(unchecked)
    if not found:
        covering = sum(rule.in_scope for rule in check.rules.values())
        if unchecked or not covering:
            return Verdict("doubt", "NOT CHECKED: no rule covers this case", details)
        advice = "Give load.force and load.moment, or a [[design_load]], for a pass or a fail."
        return Verdict("plain", f"Resistances by {covering} of {len(check.rules)} rules", [advice])
    worst, rule, label = max(found)
    details += [f"The highest utilisation is {ratio(worst)}, by {rule} under {label}."]
    details += ["It includes the rule's safety factor, where the rule has one. The loads are not factored."]
    rules, failing = {name for _, name, _ in found}, dict.fromkeys(name for u, name, _ in found if u > 1)
    if failing:
        headline = f"FAILS by {len(failing)} of the {len(rules)} rules that apply" if len(rules) > 1 else "FAILS"
        return Verdict("fails", headline, [f"It fails by {', '.join(failing)}.", *details])
    if unchecked:
        return Verdict("doubt", "NOT CHECKED under every load", details)
    return Verdict("passes", f"Passes every rule that applies: utilisation up to {ratio(worst)}", details)


def idealisations(case: Case) -> list[str]:
    """What makes a strength too high for a real cylinder."""
    found = {
        "The steel is taken as elastic: real steel may yield first.": case.material.model == "elastic",
        "The shape is taken as perfect: a real cylinder is weaker.": not any(f.amplitude for f in case.imperfections),
    }
    return [text for text, holds in found.items() if holds]


def _end_loads(result: Result) -> str:
    loads = (
        ("N", result.axial_force, 1e3, "kN", result.n_over_np, result.n_over_ncl),
        ("M", result.moment, 1e6, "kN m", result.m_over_mp, result.m_over_mcl),
    )
    named = [
        f"{symbol} = {figures(value, size)} {unit} "
        + (f"({ratio(classical)} {symbol}cl)" if plastic is None else f"({ratio(plastic)} {symbol}p)")
        for symbol, value, size, unit, plastic, classical in loads
        if abs(classical or 0.0) > _ROUNDING
    ]
    return ", ".join([*named, *shear_words(result.shear, result.torque)])


def shear_words(shear: float | None, torque: float | None) -> list[str]:
    """
    >>> shear_words(0.0, 2e9)
    ['T = 2000 kN m']
    """
    return [f"Q = {figures(shear, 1e3)} kN"] * bool(shear) + [f"T = {figures(torque, 1e6)} kN m"] * bool(torque)

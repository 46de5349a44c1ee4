"""The verdict in three sentences, with which the report opens."""

from collections.abc import Mapping, Sequence

import numpy as np

from dtigra.studies.published import METHOD_NAMES, TABLE_NUMBERS
from dtigra.studies.replication.agreement import dash_p_value, in_words, verdicts
from dtigra.studies.replication.claims import Claim
from dtigra.studies.replication.values import Value

_NOUNS = {"levels": "levels", "iterations": "steps", "error": "errors"}
_PHRASES = {
    "agrees": "agrees in its {}",
    "differs": "differs in its {}",
    "too few draws": "needs more draws to judge its {}",
    "not tested": "cannot be tested in its {}",
}
_OUTCOMES = {  # for one claim, and for several
    "holds": ("holds", "hold"),
    "holds in part": ("holds in part", "hold in part"),
    "fails": ("fails", "fail"),
    "not tested": ("is not tested by this grid", "are not tested by this grid"),
}


def _listed(items: Sequence[str]) -> str:
    return f"{', '.join(items[:-1])} and {items[-1]}" if len(items) > 1 else items[0]


def _on_table(method: str, values: Sequence[Value]) -> str:
    name = f"Table {TABLE_NUMBERS[method]} ({METHOD_NAMES[method]})"
    if not values:
        return f"The grid has no cell of {name}."
    judged = verdicts(values)
    words = {_NOUNS[verdict.quantity]: verdict.word for verdict in judged}
    outcomes, draws = [value for value in values if value.quantity == "error"], judged[0].draws
    if any(np.isnan([value.published, *value.ours]).any() for value in outcomes):
        words["failed runs"] = in_words(dash_p_value(outcomes), draws)
    findings = [
        phrase.format(_listed(nouns))
        for word, phrase in _PHRASES.items()
        if (nouns := [noun for noun in words if words[noun] == word])
    ]
    ratios = sorted(verdict.ratio for verdict in judged if not np.isnan(verdict.ratio))
    span = " to ".join(dict.fromkeys(f"{ratio:.2f}" for ratio in ratios[:1] + ratios[-1:]))
    size = f"; in the median, its values are {span} times ours" if span else ""
    ours = f"{draws} new draw{'s' * (draws > 1)}"
    return f"Set against {ours}, {name} {', but '.join(findings)}{size}."


def _on_claims(claims: Sequence[Claim]) -> str:
    found = [claim.verdict for claim in claims if claim.is_the_papers]
    counts = [
        f"{count} {words[count > 1]}"
        for verdict, words in _OUTCOMES.items()
        if (count := found.count(verdict))
    ]
    return f"Of the {len(found)} claims that we took from the paper, {_listed(counts)}."


def opening(tables: Mapping[str, Sequence[Value]], claims: Sequence[Claim]) -> list[str]:
    """A sentence on each table, and one on the claims."""
    on_tables = [_on_table(method, tables.get(method, [])) for method in TABLE_NUMBERS]
    return [*on_tables, _on_claims(claims)]

"""What a listing's status words and VM-51's codes mean."""

import re
from collections.abc import Sequence

from xladdin.experience.terms import CONVERSION, DEATH, IN_FORCE, LAPSE, NOT_TAKEN, OTHER, STATUSES
from xladdin.notes import note
from xladdin.reading.grid import Cell, as_text, label, shown

UNSAID, ENDED, UNKNOWN = "unsaid", "ended", "unknown"
VM_51_HEADING = "cause_of_termination"
_WORDS = {
    UNSAID: r"|null|none|n_?a|nan",
    IN_FORCE: r"(active_)?in_?force(_(premium_)?paying)?|if|inf|act(ive)?|(prem(ium)?_)?paying"
    r"|paid_up|(on_|premium_)?waiver(_of_premium)?|(in_)?grace(_period)?|reinstated",
    DEATH: r"(pending_|paid_)?(death|dth)(_(claim|clm|paid|pending|reported))*|dead|died|deceased",
    LAPSE: r"laps(e|ed|es)|lap|lps|(full_|cash_)?surr(ender(ed)?)?|sur|cancel(l?ed|lation)?"
    r"|(lapsed?_)?non_?pay(ment)?(_of_premium)?|withdraw(n|al)|1035(_exchange)?|replace(d|ment)"
    r"|reduced_paid_up|rpu|extended_term|eti",
    CONVERSION: r"(term_)?conver(sion|ted)(_to_(perm(anent)?|whole_life|wl|ul))?|conv|cnv",
    OTHER: r"(term_)?expir(y|ed|ation)|exp|matur(ity|ed)",
    NOT_TAKEN: r"not_?taken(_(out|up))?|nto|ntu|free_?look(_cancel\w*)?"
    r"|resci(nded|ssion)|void(ed)?",
    ENDED: r"terminated|termed|inactive|not_in_force|closed|ended",  # its cause is elsewhere
}
# VM-51, Appendix 4, item 28. Code 00 is a termination of unknown cause, and is refused.
_VM_51 = {
    **dict.fromkeys((1, 2, 3, 7, 13, 14), LAPSE),
    **dict.fromkeys((4, 5), DEATH),
    **dict.fromkeys((9, 10, 11), CONVERSION),
    **dict.fromkeys((12, 15), OTHER),
}


def _key(cell: Cell) -> str:
    """The code 04 is the number 4, as a spreadsheet would have made it."""
    text = "" if cell is None else as_text(cell)
    return str(int(float(text))) if re.fullmatch(r"\d+(\.0)?", text) else label(cell)


def _meaning(key: str) -> str:
    key = re.sub(r"^(terminated|termination|term)_((by|for|due_to)_)?(?=\w)", "", key)
    return next((name for name, words in _WORDS.items() if re.fullmatch(words, key)), UNKNOWN)


def meanings(cells: Sequence[Cell], head: Cell, stated: Sequence[tuple[str, str]]) -> list[str]:
    """Numbers are VM-51's codes under its heading, or if all fit it and one is 04 or 14."""
    own, keys = {_key(word): status for word, status in stated}, list(map(_key, cells))
    codes = {int(key) for key in keys if key.isdecimal() and key not in own} - {1035}
    is_named = label(head) == VM_51_HEADING
    if is_named or (codes <= {0, *_VM_51} and codes & {4, 14} and max(codes) > 8):
        own = {str(code): status for code, status in _VM_51.items()} | own
        if not is_named:
            note(f"The numbers under {shown(head)} are read as VM-51's causes of termination.")
        if 3 in codes:
            note("VM-51's code 03 is counted as a lapse, though it may include conversions.")
    return [own.get(key) or _meaning(key) for key in keys]


def not_known(cells: Sequence[Cell]) -> str:
    """One that is long, or has many digits, may be a policy's own and so is not quoted."""
    words = [as_text(cell) for cell in cells]
    if any(len(word) > 30 or len(re.findall(r"\d", word)) > 4 for word in words):
        return "the status is free text or a long number; name the column of statuses as status"
    others = f", and nor are {', '.join(map(shown, words[1:]))}" if words[1:] else ""
    return (
        f"the status {shown(words[0])} is not known{others}; say what it means with an option, as "
        f'in "other = {words[0]}". The meanings are {", ".join(STATUSES)}'
    )

"""The population, patch and year of each matrix, from its columns, titles, sheet and file."""

import re
from pathlib import PurePath

from pylefko.files.tables.block import Block
from pylefko.files.tables.headings import PART_OF, role_of
from pylefko.files.tables.sheet import key

Labels = dict[str, str]

_CALENDAR = r"(?:1[89]|20)\d\d"
_YEAR = re.compile(
    rf"(?:(?<![a-z])(?:year|yr)[ _:=]*)?(?<![\d.])({_CALENDAR}(?:(?:[-–/_]| [-–] ){_CALENDAR}|[-–/]\d\d)?)(?!\d)"
    r"|(?<![a-z])(?:year|yr)[ _:=]*(\d+)",
    re.IGNORECASE,
)
_PART = re.compile(r"(?<![^\W_])(mat[AUFC]|[AUFC]|(?i:survival|fecundity))(?![^\W_])")
_FIELD = re.compile(r"(\w+)(?:\s*[:=]\s*|\s+)(.+)")
_UNNAMED_SHEET = re.compile(r"(sheet|tabelle|feuil|hoja|foglio|blad|planilha)\d*")
_EDGES = " _-–,;:.()"


def _trimmed(text: str) -> str:
    text = re.sub(r"\(\s*\)", "", text).strip(_EDGES.replace("()", ""))
    return text.strip(_EDGES) if text.count("(") != text.count(")") else text


def _fields(title: str) -> Labels | None:
    """The labels of a title that spells them out: ``site: C``, or ``patch C, year 2003``."""
    pieces = [_FIELD.fullmatch(piece.strip()) for piece in re.split("[,;]", title)]
    found = {role_of(piece[1]) or "": piece[2] for piece in pieces if piece}
    is_spelt_out = len(pieces) > 1 or (re.match(r"\w+\s*[:=]", title) and not _YEAR.search(title))
    roles = {"pop", "site", "plot", "patch", "treatment", "year"}
    return found if is_spelt_out and len(found) == len(pieces) and set(found) <= roles else None


def _without_parts(titles: list[str], blocks: list[Block]) -> list[str]:
    """Take U and F out of the titles into the blocks, if every matrix has both and they look the part."""
    found = [list(_PART.finditer(title)) for title in titles]
    if not all(found) or any(block.part != "A" for block in blocks):
        return titles
    for end in (-1, 0):
        marks = [matches[end] for matches in found]
        parts = [PART_OF[mark[1].casefold()] for mark in marks]
        rests = [_trimmed(mark.string[: mark.start()] + mark.string[mark.end() :]) for mark in marks]
        pairs = set(zip(rests, parts, strict=True))
        # Patches can be called U and F too, but in a whole matrix something reaches the last stage.
        is_births = not any(b.matrix[-1].any() for b, part in zip(blocks, parts, strict=True) if part == "F")
        if is_births and all((rest, part) in pairs for rest in rests for part in "UF"):
            for block, part in zip(blocks, parts, strict=True):
                block.part = part
            return rests
    return titles


def _parsed(titles: list[str]) -> list[Labels]:
    """A title holds a year only if all of them do."""
    spelt = [fields for fields in map(_fields, titles) if fields]
    if len(spelt) == len(titles) and len({tuple(fields) for fields in spelt}) == 1:
        return spelt
    years = [list(_YEAR.finditer(title)) for title in titles]
    if not all(len(found) == 1 for found in years):
        return [{"title": title} if any(titles) else {} for title in titles]
    rests = [
        _trimmed(
            f"{year.string[: year.start()].rstrip(_EDGES[:-1])} {year.string[year.end() :].lstrip(_EDGES)}"
        )
        for (year,) in years
    ]
    return [
        {"year": year[1] or year[2]} | ({"title": rest} if any(rests) else {})
        for (year,), rest in zip(years, rests, strict=True)
    ]


def _aligned(titles: list[list[str]]) -> list[list[str]]:
    """Pass over a remark between the first matrix and its title, if years show which line the title is."""
    dated = [next((at for at, title in enumerate(own) if _YEAR.search(title)), -1) for own in titles]
    if len(set(dated[1:])) != 1 or not 0 <= dated[1] < dated[0]:
        return titles
    return [[*own[: dated[1]], own[at]] for own, at in zip(titles, dated, strict=True)]


def _levels(blocks: list[Block]) -> list[list[str]]:
    """For each distance from the rates, what every block has there: titles, then its sheet, then its file."""
    titles = _aligned([block.titles for block in blocks])
    depth = max(map(len, titles))
    levels = [[[*own, *[""] * depth][level] for own in titles] for level in range(depth)]
    files = [PurePath(block.sheet.file).stem for block in blocks]
    return [*levels, [block.sheet.name for block in blocks], files]


def _count(labels: list[Labels], blocks: list[Block]) -> int:
    return len({(block.part, *own.items()) for own, block in zip(labels, blocks, strict=True)})


def _with_titles(blocks: list[Block], notes: list[str]) -> list[Labels]:
    """The labels of the columns, and those of each title that tells more than the nearer ones do."""
    labels, used = [dict(block.labels) for block in blocks], []
    for depth, level in enumerate(_levels(blocks)):
        if len(set(level)) == 1:
            continue
        before = _count(labels, blocks)
        found = _parsed(_without_parts(level, blocks))
        merged = [dict(own) for own in labels]
        for own, more in zip(merged, found, strict=True):
            for role, name in more.items():
                if role == "title" or own.setdefault(role, name) != name:
                    own[f"title{depth}"] = f"{own.get(f'title{depth}', '')} {name}".strip()
        is_named = all(level) and not any(_UNNAMED_SHEET.fullmatch(key(title)) for title in level)
        gives_year = "year" in found[0] and "year" not in labels[0]
        gives_place = set(found[0]) - {"year"} and not set(labels[0]) - {"year"}
        if _count(merged, blocks) == before and not (is_named and (gives_year or gives_place)):
            continue
        if _count(merged, blocks) == before and not gives_place:
            merged = [own | {"year": more["year"]} for own, more in zip(labels, found, strict=True)]
        labels = merged
        used.append(blocks[0].sheet.spelt(level[0]))
        for block, title in zip(blocks, level, strict=True):
            block.sheet.spelt(title)
    if used:
        first = _placed(labels)[0]
        words = [f"{role.removesuffix('2')} {name}" for role, name in first.items()]
        words += [f"part {blocks[0].part}"] * (blocks[0].part != "A")
        notes.append(
            f"{' / '.join(map(repr, used[::-1]))} is read as {', '.join(words)}, and the rest alike."
        )
    return labels


def _placed(labels: list[Labels]) -> list[Labels]:
    """Of several labels for a place, the widest is the population and the others make up the patch."""
    roles = [role for role in dict.fromkeys(role for own in labels for role in own) if role != "year"]
    outer = sorted((role for role in roles if role.startswith("title")), key=lambda role: -int(role[5:]))
    roles = sorted([*outer, *(role for role in roles if role not in outer)], key=lambda role: role != "pop")
    pop, patch = (roles[0], roles[1:]) if len(roles) > 1 else (None, roles)
    return [
        ({"pop": own.get(pop, "")} if pop else {})
        | ({"patch": " ".join(filter(None, (own.get(role) for role in patch)))} if patch else {})
        | (
            {"year2": own.get("year", "")}
            if any("year" in other for other in (labels[0], labels[-1], own))
            else {}
        )
        for own in labels
    ]


def block_labels(blocks: list[Block], notes: list[str]) -> list[Labels]:
    """For each block, those of ``pop``, ``patch`` and ``year2`` that the tables give."""
    labels = _with_titles(blocks, notes)
    places = [role for role in blocks[0].labels if role != "year"]
    if len(places) > 1 and places != ["pop", "patch"]:
        notes.append(
            f"The {places[0]} is taken as the population, and the {' with the '.join(places[1:])} as the patch."
        )
    placed = _placed(labels)
    every = {name for own in placed for name in own}
    for block, own in zip(blocks, placed, strict=True):
        if lacking := sorted(name.removesuffix("2") for name in every if not own.get(name)):
            raise block.sheet.error(block.row, f"this matrix has no {lacking[0]}, though others have one.")
    return placed

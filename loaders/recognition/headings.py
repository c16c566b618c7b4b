"""What the words in a column's name suggest about its role."""

import re
from dataclasses import dataclass
from functools import lru_cache

from graphopt.loaders.cells.event_words import BREAKS, ENDING, INWARD, OUTWARD, STARTING, word_set
from graphopt.loaders.names import unaccented, words

_STARTS = INWARD | STARTING | word_set("from since on connection von desde dalle van")
_ENDS = OUTWARD | ENDING | word_set("to until till off bis hasta alle tot")
DATES = word_set("date dates day dt dated datum tag jour fecha día data dia giorno dag tanggal дата 日期")
WEEKDAYS = word_set("days weekday weekdays dow pattern tage wochentag wochentage jours días giorni dagen")
TERMS = word_set("term semester quarter trimester")
WEEKS = word_set("week commencing starting ending woche semaine semana")
LENGTHS = word_set(
    "duration dur length dwell elapsed spent worked total stay online dauer verweildauer durée duración",
    "duração durata duur arbeitszeit",
)
UNITS = word_set(
    "hours hrs h minutes mins min seconds secs sec s ms stunden minuten heures horas minutos ore"
)
TIMES = word_set(
    "time times timestamp stamp ts hour zeit uhrzeit heure hora horario horário orario ora tijd jam"
)
EVENTS = word_set(
    "event state status type direction dir action mode function description desc message result outcome",
    "response decision reason code name text kind movement io auth authentication authorization granted "
    "denied",
    "allowed success admitted richtung ereignis ergebnis art sens événement résultat statut état sentido "
    "tipo",
    "evento resultado estado movimiento esito verso richting",
)
_CONTEXT = word_set(
    "work working shift punch punched clock clocked check checked sign signed log logged swipe swiped scan",
    "attendance att session visit access badge card door gate reader transaction trans txn record duty job",
    "business calendar actual local utc first last second third 2nd 3rd am pm morning afternoon evening "
    "night",
    "overtime ot extra regular class meeting meet meets mtg lesson lecture course section enrolment "
    "enrollment",
    "registration acct client user device seen of the at for and column hh mm ss decimal",
    "arbeit arbeits schicht buchung buchungs dienst stempel zutritt zutritts besuch besuchs vormittag "
    "nachmittag",
    "travail travaillé travaillées pointage passage matin après midi de d du la trabajo trabajadas turno",
    "marcación registro acceso mañana tarde trabalho lavoro di werk",
)
_KNOWN = (
    _STARTS | _ENDS | DATES | WEEKDAYS | TERMS | WEEKS | LENGTHS | UNITS | TIMES | EVENTS | BREAKS | _CONTEXT
)

# Dates, times and words that describe the person, the place or the file, and not the stay.
_UNRELATED = re.compile(
    r"birth|\bdob\b|\bborn\b|\bhir(e|ing)|\bjoin(ing)? date|of joining|terminat|expir"
    r"|\bissue|\bvalid|renew|contract|days? off|off days?|rest day|holiday|\bopen(s|ing)|\bclos(es|ing)"
    r"|\bcreat|\bmodif|\bupdat|\bedit|export|\bimport|upload|download|\bsync|\bprint|generat|\breport|\bload"
    r"|approv|submit|\bpay|\bpaid date|\bperiod (start|end|begin)|vaccin|\btest|onset"
    r"|\bidle|timeout|uptime|\blease|\blate\b|\bearly\b|\bzone\b|\boffset|version|firmware|\bsex\b|gender|\btitle"
    r"|\bsize\b|\bgrade|\bcredit|\bexam|geburt|erstellt|geandert|naissance|embauche|nacimiento|nascita|nascimento"
)
_LONGEST_WORD = 40


@dataclass(frozen=True)
class Heading:
    """A column's name as a set of words."""

    words: frozenset[str]
    is_familiar: bool  # Whether logs use all of its words for the time or the kind of a record.
    is_unrelated: bool

    def has(self, *vocabularies: frozenset[str]) -> bool:
        """Return whether the name has a word from any of the vocabularies."""
        return any(self.words & vocabulary for vocabulary in vocabularies)

    def plainly_has(self, *vocabularies: frozenset[str]) -> bool:
        """Return whether the name has such a word, and no strange one."""
        return self.is_familiar and self.has(*vocabularies)

    @property
    def side(self) -> str | None:
        """Which end of a stay the name speaks of: "start", "end", or None for neither or both."""
        starts, ends = self.has(_STARTS), self.has(_ENDS)
        if starts and ends:  # As in "Checked out on".
            starts = self.has(_STARTS - {"on"})
        if not starts and not ends:
            starts, ends = "first" in self.words, "last" in self.words
        return None if starts == ends else "start" if starts else "end"


@lru_cache(maxsize=4096)
def heading(name: str) -> Heading:
    """Analyse a column's name. Words that are run together are taken apart.

    >>> heading("acctstoptime").side, heading("Arbeitsbeginn").side, heading("Punch In 2").is_familiar
    ('end', 'start', True)
    >>> heading("Work Date").is_unrelated, heading("Date of Birth").is_unrelated
    (False, True)
    """
    text = " ".join(words(unaccented(name[:200])))
    text = re.sub(r"\bin (?=(hours|hrs|minutes|mins?|seconds|secs?)\b)", "", text)
    written = re.findall(r"[23][nr]d|[^\W\d]+", text)
    split = [_known_words(word) if len(word) <= _LONGEST_WORD else None for word in written]
    found = frozenset(part for word, parts in zip(written, split, strict=True) for part in parts or [word])
    is_familiar = all(split) and bool(found - {"column"})
    return Heading(found, is_familiar, bool(_UNRELATED.search(text)))


@lru_cache(maxsize=4096)
def _known_words(word: str) -> tuple[str, ...] | None:
    """Return the fewest known words that spell a word, or None."""
    if word in _KNOWN:
        return (word,)
    ways = (
        (word[:cut], *rest)
        for cut in range(2, len(word) - 1)
        if word[:cut] in _KNOWN and (rest := _known_words(word[cut:]))
    )
    return min(ways, key=len, default=None)

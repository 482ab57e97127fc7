"""Rounds of votes, in memory only, and what students and the lecturer may see of them."""

import io
import secrets
from collections import Counter
from dataclasses import dataclass, field
from typing import Any

from eegkit._app.poll import histogram
from eegkit._app.poll.questions import Question, Refused, Value

TRIES = 20  # by one browser in a round
NEIGHBOURS = 600  # browsers at one address: a whole class may be behind one router or proxy
BROWSERS = 3000  # in a round


@dataclass
class Round:
    """The round in progress. Its `stage` goes from "voting" to "revealed" to "explained"."""

    question: Question
    id: str = field(default_factory=lambda: secrets.token_hex(6))
    stage: str = "voting"
    votes: dict[str, Value] = field(default_factory=dict)  # by a browser's random id
    tries: Counter[str] = field(default_factory=Counter)
    crowds: Counter[int] = field(default_factory=Counter)  # by a salted hash of the address

    def admit(self, browser: str, address: str) -> None:
        """Refuse a flood. It uses up its own share first, so others still get through."""
        if browser not in self.tries:
            crowd = hash(self.id + address)
            if self.crowds[crowd] >= NEIGHBOURS:
                raise Refused(429, f"This round has had {NEIGHBOURS} browsers from your network.")
            if len(self.tries) >= BROWSERS:
                raise Refused(429, f"This round has had {BROWSERS} browsers, and is full.")
            self.crowds[crowd] += 1
        if self.tries[browser] >= TRIES:
            raise Refused(429, f"This browser has answered {TRIES} times in this round.")
        self.tries[browser] += 1


@dataclass
class Tally:
    """All that is kept of a round once voting has ended."""

    counts: Counter[Value]
    revealed: bool = False


class Poll:
    """One question at a time."""

    def __init__(self) -> None:
        self.round: Round | None = None
        self.tallies: dict[Question, list[Tally]] = {}

    def ask(self, question: Question) -> None:
        """Begin a new round."""
        self.close()
        self.round = Round(question)

    def vote(self, browser: str, address: str, round_id: Any, value: Any) -> None:
        """A browser's last answer is the one that counts."""
        now = self.round
        if not now or now.id != round_id or now.stage != "voting":
            raise Refused(409, "Voting in that round has ended.")
        now.admit(browser, address)
        now.votes[browser] = now.question.checked(value)

    def again(self) -> None:
        """Another round of the same question."""
        self.ask(self._current().question)

    def reveal(self) -> None:
        """End the voting, and show every round of this question."""
        now = self._current()
        self._end_voting(now)
        for tally in self.tallies.get(now.question, []):
            tally.revealed = True

    def explain(self) -> None:
        """Show the right answer too, and let students' pages explain it."""
        self.reveal()
        self._current().stage = "explained"

    def discard(self) -> None:
        """Forget this question's rounds, and begin at the first."""
        self.round = Round(self._current().question)
        self.tallies.pop(self.round.question, None)

    def close(self) -> None:
        """Have no question open. Its counts are kept."""
        if self.round:
            self._end_voting(self.round)
        self.round = None

    def for_student(self, browser: str) -> dict[str, Any]:
        """The question whose explanation is held back, if any, and this browser's own answer."""
        if not (now := self.round) or now.stage == "explained":
            return {}
        voting = now.stage == "voting"
        return {
            "lesson": now.question.lesson,
            "id": now.question.id,
            "round": now.id,
            "number": len(self.tallies.get(now.question, [])) + (voting or not now.votes),
            "voting": voting,
            "value": now.votes.get(browser),
        }

    def for_lecturer(self) -> dict[str, Any]:
        """This is projected, so it has nothing that the lecturer has not yet chosen to show."""
        if not (now := self.round):
            return {}
        question, explained = now.question, now.stage == "explained"
        tallies = self.tallies.get(question, [])
        if now.stage == "voting":
            tallies = [*tallies, Tally(Counter(now.votes.values()))]
        bins = histogram.bins(question, [t.counts for t in tallies if t.revealed])
        rounds = []
        for tally in tallies:
            seen: dict[str, Any] = {"answers": tally.counts.total()}
            if tally.revealed:
                seen["counts"] = bins.count(tally.counts)
                if bins.edges:  # a bin would hide that many made the same slip
                    often = tally.counts.most_common(2)
                    seen["often"] = [(histogram.written(float(v)), n) for v, n in often if n > 1]
            if explained:
                right = {v: n for v, n in tally.counts.items() if question.is_right(v)}
                seen["right"] = bins.count(right)
            rounds.append(seen)
        shown = {key: getattr(question, key) for key in ("lesson", "id", "prompt", "unit")}
        shown |= {"stage": now.stage, "rounds": rounds, "labels": bins.labels}
        if figure := question.figure:
            edges = [(histogram.place(figure, x), histogram.written(x)) for x in bins.edges]
            shown["figure"] = {"alt": figure.alt, "box": figure.box, "edges": edges}
        if explained:
            shown |= {"answer": histogram.answer(question), "why": question.why}
            if figure:
                shown["figure"]["right"] = [histogram.place(figure, end) for end in question.answer]
        return shown

    def rows(self) -> list[tuple[Any, ...]]:
        """A row for each answer in each round whose voting has ended."""
        return [
            (q.lesson, q.prompt, number, value, q.unit, q.is_right(value), tally.counts[value])
            for q, tallies in self.tallies.items()
            for number, tally in enumerate(tallies, 1)
            for value in q.options or sorted(tally.counts)
        ]

    def _current(self) -> Round:
        if not self.round:
            raise Refused(409, "No question is open.")
        return self.round

    def _end_voting(self, now: Round) -> None:
        if now.stage == "voting":
            now.stage = "revealed"
            if now.votes:
                self.tallies.setdefault(now.question, []).append(Tally(Counter(now.votes.values())))


def csv(rows: list[tuple[Any, ...]]) -> bytes:
    """`Poll.rows` as a file that is safe to open in a spreadsheet."""
    import pandas as pd

    from eegkit.pipeline import write_csv

    columns = ["lesson", "question", "round", "answer", "unit", "right", "count"]
    write_csv(pd.DataFrame(rows, columns=columns), file := io.BytesIO())
    return file.getvalue()

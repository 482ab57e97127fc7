"""The poll's addresses: the lecturer's, behind a token of their own, and the students'."""

import asyncio
import hashlib
import hmac
import json
import re
from contextlib import suppress
from pathlib import Path
from typing import Any
from urllib.parse import quote

import jinja2
from jupyter_server.base.handlers import JupyterHandler
from tornado import web, websocket
from tornado.log import app_log

from eegkit._app import course
from eegkit._app.pages import contents, store
from eegkit._app.pages.routes import Pages
from eegkit._app.pages.warm import NotOurs
from eegkit._app.poll import counting, joining, questions
from eegkit._app.poll.questions import Question, Refused

BODY = 4096  # bytes
_TABS = 2  # open pages allowed, for each browser that a round has room for
_HERE = Path(__file__).parent


class Room:
    """A poll on the lessons of `pages`. `token` is the students', and `secret` the lecturer's."""

    def __init__(self, pages: Pages, ip: str, port: int, token: str, secret: str) -> None:
        self.pages, self.ip, self.port, self.token, self.secret = pages, ip, port, token, secret
        self.path = f"{pages.base_url}eegkit/poll"
        self.poll = counting.Poll()
        self.followers: set[_Follower] = set()
        pages.poll = self.poll.for_student

    def routes(self) -> list[Any]:
        """To go before Voila's."""
        base, own = re.escape(self.pages.base_url), {"room": self}
        return [
            (f"{base}eegkit/vote", _Vote, own),
            (f"{base}eegkit/vote/live", _Follower, own),
            (f"{base}eegkit/poll/?", _Page, own),
            (f"{base}eegkit/poll/state", _State, own),
            (f"{base}eegkit/poll/questions", _Questions, own),
            (f"{base}eegkit/poll/invitation", _Invitation, own),
            (rf"{base}eegkit/poll/figure\.png", _Figure, own),
            (rf"{base}eegkit/poll/counts\.csv", _Counts, own),
        ]

    def landing(self) -> str | None:
        """Where someone who joins now should go: to the open question, if there is one."""
        now = self.poll.round
        return f"{quote(now.question.lesson)}#question-{now.question.id}" if now else None

    async def questions(self, name: Any) -> list[Question]:
        """Those of a lesson, which is run once if no one has opened it yet."""
        if not isinstance(name, str) or not (lesson := self.pages.lesson(name)):
            raise Refused(404, "There is no such lesson.")
        folder = store.folder(lesson)
        if (found := questions.stored(lesson.name, folder)) is None:
            try:
                await self.pages.warm.render(lesson, folder)
            except NotOurs as reason:
                raise Refused(409, f"This lesson is left to Voila: no poll. {reason}") from None
        return found or questions.stored(lesson.name, folder) or []


class _Handler(web.RequestHandler):
    """Refuses in words, and keeps students' addresses and the lecturer's token out of the log."""

    def initialize(self, room: Room) -> None:
        self.room, self.poll, self.received = room, room.poll, b""

    def set_default_headers(self) -> None:
        self.set_header("Cache-Control", "no-store")
        self.set_header("X-Content-Type-Options", "nosniff")
        self.set_header("Content-Security-Policy", "frame-ancestors 'none'")

    def get_login_url(self) -> str:
        raise web.HTTPError(403)

    def write_error(self, status_code: int, **kwargs: Any) -> None:
        error = kwargs.get("exc_info", (None, None))[1]
        lost = "This page has lost its connection. Reload it to go on."
        other = Refused(status_code, lost if status_code == 403 else self._reason)
        self.refuse(error if isinstance(error, Refused) else other)

    def refuse(self, refusal: Refused) -> None:
        self.set_status(refusal.status)
        self.set_header("Connection", "close")  # as Tornado does when it has not read the body
        self.finish({"message": str(refusal)})

    def log_exception(self, typ: Any, value: Any, tb: Any) -> None:
        if not isinstance(value, Refused | web.HTTPError):
            app_log.error("The poll failed at %s", self.request.path, exc_info=(typ, value, tb))

    def _log(self) -> None:
        pass


@web.stream_request_body
class _Small(_Handler):
    """Takes a small JSON object. Anything larger is refused before it is read."""

    too_large = f"That is too large: the most is {BODY} bytes."

    def check_size(self) -> None:
        length = self.request.headers.get("Content-Length", "0")
        if not re.fullmatch("[0-9]{1,9}", length) or int(length) > BODY:
            raise Refused(413, self.too_large)

    def data_received(self, chunk: bytes) -> None:
        self.received += chunk
        if len(self.received) > BODY:  # it came without a length
            self.refuse(Refused(413, self.too_large))

    def sent(self) -> dict[str, Any]:
        # Another site's page cannot send this type without our leave.
        if not self.request.headers.get("Content-Type", "").startswith("application/json"):
            raise Refused(415, "Send application/json.")
        with suppress(ValueError, RecursionError):
            if isinstance(body := json.loads(self.received), dict):
                return body
        raise Refused(400, "Send a JSON object.")


class _Vote(_Small, JupyterHandler):
    """A browser is known by the random id in the signed cookie that Jupyter gives each visitor."""

    async def prepare(self) -> None:  # type: ignore[override]
        self.check_size()
        await super().prepare()

    @web.authenticated
    def post(self) -> None:
        body, browser = self.sent(), self.current_user.username
        self.poll.vote(browser, self.request.remote_ip or "", body.get("round"), body.get("value"))
        for follower in [f for f in self.room.followers if f.current_user.username == browser]:
            follower.tell()
        self.finish(self.poll.for_student(browser))


class _Follower(_Handler, JupyterHandler, websocket.WebSocketHandler):
    """Tells a student's page of each change. In between it costs a ping."""

    ping_interval, max_message_size = 25, 256

    async def prepare(self) -> None:  # type: ignore[override]
        await super().prepare()
        if not self.current_user:
            raise web.HTTPError(403)
        followers, address = self.room.followers, self.request.remote_ip
        near = sum(other.request.remote_ip == address for other in followers)
        if near >= _TABS * counting.NEIGHBOURS or len(followers) >= _TABS * counting.BROWSERS:
            raise Refused(429, "Too many pages are following the poll.")

    def open(self, *_: str, **__: str) -> None:
        self.room.followers.add(self)
        self.tell()

    def tell(self) -> None:
        with suppress(websocket.WebSocketClosedError):
            sending = self.write_message(self.poll.for_student(self.current_user.username))
            sending.add_done_callback(lambda sent: sent.cancelled() or sent.exception())

    def on_pong(self, data: bytes) -> None:
        self.tell()  # a script cannot see pings, and this shows it that the line is alive

    def on_message(self, message: str | bytes) -> None:
        self.close(1008, "This line only tells.")

    def on_close(self) -> None:
        self.room.followers.discard(self)


class _Lecturer(_Small):
    """Needs the cookie that the page gives for the lecturer's token."""

    @property
    def cookie(self) -> tuple[str, str]:
        """Its value is not the token itself, since other servers on this host are sent it too."""
        value = hmac.new(self.room.secret.encode(), b"lecturer", hashlib.sha256).hexdigest()
        return f"eegkit-lecturer-{self.room.port}", value

    @property
    def known(self) -> bool:
        name, value = self.cookie
        return hmac.compare_digest((self.get_cookie(name) or "").encode(), value.encode())

    def prepare(self) -> None:
        self.check_size()
        if not self.known:
            raise Refused(403, "This needs the lecturer's token. Reload the page to give it.")


class _Page(_Lecturer):
    def prepare(self) -> None:
        self.check_size()

    def get(self) -> None:
        room, given = self.room, self.get_query_argument("token", None, strip=False)
        if given is not None and hmac.compare_digest(given.encode(), room.secret.encode()):
            secure = self.request.headers.get("X-Forwarded-Proto") == "https"
            name, value = self.cookie
            self.set_cookie(
                name, value, path=room.path, httponly=True, samesite="Lax", secure=secure
            )
            return self.redirect(room.path)  # or the token would be on the projector
        files = (_HERE / f"lecturer.{ending}" for ending in ("html", "js", "css"))
        page, script, style = (file.read_text(encoding="utf-8") for file in files)
        lessons = contents.beside(course.lessons(room.pages.root)[0]) if self.known else []
        self.set_status(200 if self.known else 403)
        self.finish(
            jinja2.Template(page, autoescape=True).render(
                known=self.known,
                wrong=given is not None,
                path=room.path,
                lessons=lessons,
                script=script,
                style=style,
            )
        )


class _State(_Lecturer):
    def get(self) -> None:
        here = len({follower.current_user.username for follower in self.room.followers})
        self.finish({"here": here, "question": self.poll.for_lecturer() or None})

    async def post(self) -> None:
        body = self.sent()
        if (action := body.get("action")) == "ask":
            found = await self.room.questions(body.get("lesson"))
            if not (question := next((q for q in found if q.id == body.get("id")), None)):
                raise Refused(404, "The lesson has no such question. Has it been edited?")
            if not self.poll.round or self.poll.round.question != question:
                self.poll.ask(question)
        elif action in ("reveal", "again", "explain", "discard", "close"):
            getattr(self.poll, action)()
        else:
            raise Refused(400, "There is no such action.")
        for follower in list(self.room.followers):
            follower.tell()
        self.get()


class _Questions(_Lecturer):
    async def get(self) -> None:
        found = await self.room.questions(self.get_query_argument("lesson", ""))
        self.finish({"questions": [{"id": q.id, "prompt": q.prompt} for q in found]})


class _Invitation(_Lecturer):
    def get(self) -> None:
        room, typed = self.room, self.get_query_argument("typed", "")
        seen = self.get_query_argument("seen", self.request.host)
        base_url = room.pages.base_url
        self.finish(joining.invitation(room.ip, room.port, base_url, room.token, seen, typed))


class _Figure(_Lecturer):
    def get(self) -> None:
        if not (figure := self.poll.round and self.poll.round.question.figure):
            raise Refused(404, "No question with a figure is open.")
        self.set_header("Content-Type", "image/png")
        self.finish(figure.png)


class _Counts(_Lecturer):
    async def get(self) -> None:
        content = await asyncio.to_thread(counting.csv, self.poll.rows())
        self.set_header("Content-Type", "text/csv; charset=utf-8")
        self.set_header("Content-Disposition", 'attachment; filename="poll.csv"')
        self.finish(content)

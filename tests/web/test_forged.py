"""A real server on loopback, sent what the page itself never would."""

import http.client
import itertools
import json
from contextlib import ExitStack, closing
from urllib.parse import urlsplit

import pytest
from oversized import QUICK, repeated
from websockets.sync.client import connect

pytestmark = pytest.mark.xdist_group("web")
SECRET = "Kept on the server"
PRIVATE = {
    "private.toml": f'name = "{SECRET}"\n',
    "survey.csv": "age,home,work,other\n30,1,4,1\n9,3,10,2\n",
}
MINE = b'name = "Mine"\n'


class Visitor:
    def __init__(self, address, socket):
        self.address, self.socket, self.heard, self.tags = address, socket, [], itertools.count(1)
        self.session = self.until(lambda message: message.get("config"))["sessionId"]
        self.send({"method": "init", "data": {}})

    def send(self, message):
        self.socket.send(json.dumps(message))

    def set(self, name, value):
        self.send({"method": "update", "data": {name: value}})

    def until(self, wanted):
        while True:
            self.heard.append(self.socket.recv(timeout=60))
            if found := wanted(json.loads(self.heard[-1])):
                return found

    def update(self, wanted):
        return self.until(lambda m: (update := m.get("custom", {}).get("ttikit")) and wanted(update) and update)

    def call(self, method, *arguments):
        tag = next(self.tags)
        self.send({"method": method, "args": arguments, "tag": tag})
        return self.until(lambda message: message.get("response", {}).get("tag") == tag and message["response"])

    def http(self, method, path, body=None):
        with closing(http.client.HTTPConnection(self.address, timeout=60)) as connection:
            connection.request(method, f"/{path}", body)
            reply = connection.getresponse()
            return reply.status, reply.read().decode(errors="replace")

    def download(self, name):
        return self.http("GET", f"session/{self.session}/download/{name}")

    def announce(self, name, size, **extra):
        return self.call("uploadInit", [{"name": name, "size": size, "type": "", **extra}])["value"]

    def upload(self, control, name, content, **extra):
        job = self.announce(name, len(content), **extra)
        assert self.http("POST", job["uploadUrl"], content)[0] == 200
        return self.finish(job, control)

    def finish(self, job, control):
        self.send({"method": "uploadEnd", "args": [job["jobId"], control], "tag": 0})
        return self.update(lambda update: "upload" in update)

    def answer(self, tab, values):
        request = next(self.tags)
        self.set(f"{tab}_form", {"request": request, "values": values})
        return self.update(lambda update: update.get("request") == request and {"problem", "done"} & set(update))

    def press(self, button, values, reply="notice"):
        """Replies carry no number, so one kind is awaited: another may be left over from an earlier press."""
        self.set(f"{button}_pressed", {"request": next(self.tags), "values": values})
        return self.update(lambda update: reply in update)

    def carries_on(self):
        """Whether the session still takes a real upload, having never been told the secret."""
        loaded = self.upload("scenario_file", "mine.toml", MINE)
        return loaded["fill"]["name"] == "Mine" and SECRET not in "".join(self.heard)


@pytest.fixture
def folder(server):
    """The server's working folder. Any change to its files fails the test."""
    place = server[1]
    for name, text in PRIVATE.items():
        (place / name).write_text(text)
    (place / "link.toml").unlink(missing_ok=True)
    (place / "link.toml").symlink_to(place / "private.toml")
    yield place
    assert {path.name: path.read_text() for path in place.iterdir()} == PRIVATE | {"link.toml": PRIVATE["private.toml"]}


@pytest.fixture
def visit(server, folder):
    address = urlsplit(server[0]).netloc
    with ExitStack() as stack:
        yield lambda: Visitor(address, stack.enter_context(connect(f"ws://{address}/websocket/", proxy=None)))


@pytest.mark.parametrize("control", ["scenario_file", "scenario_file:shiny.file", "survey_files", "case_files"])
@pytest.mark.parametrize("target", ["private.toml", "link.toml", "."])
def test_a_file_input_that_names_a_server_file_is_ignored(visit, folder, control, target):
    visitor = visit()
    visitor.set(control, [{"name": "s.toml", "size": 1, "type": "", "datapath": str(folder / target)}])
    assert visitor.carries_on()


def test_an_uploads_name_and_details_are_never_a_path(visit, folder):
    visitor, target = visit(), str(folder / "private.toml")
    for name in (target, "../private.toml", "..\\private.toml"):
        assert visitor.upload("scenario_file", name, MINE, datapath=target)["fill"]["name"] == "Mine"
        assert visitor.upload("period_table", name, MINE)["fill"] == {"periods": "private.toml"}


def test_another_visitors_upload_cannot_be_claimed_or_named(visit):
    owner, other, content = visit(), visit(), PRIVATE["private.toml"].encode()
    job = owner.announce("theirs.toml", len(content))
    owner.http("POST", job["uploadUrl"], content)
    assert "error" in other.call("uploadEnd", job["jobId"], "scenario_file")
    assert other.http("GET", job["uploadUrl"])[0] == 404
    assert owner.finish(job, "scenario_file")["fill"]["name"] == SECRET
    owner.upload("period_table", "theirs.csv", content)
    assert "not among the files" in other.answer("evaluate", {"periods": "theirs.csv"})["problem"]["whole"]
    assert other.carries_on()


def test_forms_and_scenarios_that_name_a_server_file_do_not_find_it(visit, folder):
    visitor = visit()
    sweep = {"mode": "sweep", "key_1": "programme.test_uptake", "from_1": "0", "to_1": "9", "steps_1": "2"}
    for path in ("survey.csv", str(folder / "survey.csv"), str(folder / "link.toml"), str(folder)):
        delay = f"{{ file = '{path}' }}"
        for tab, values in (
            ("evaluate", {"periods": path}),
            ("explore", {"model": "outbreak", "population.contacts": path, "of": "r_effective", **sweep}),
            ("assess", {"population.contacts": path}),
            ("explore", {"model": "assess", "of": "r_tti", **sweep}),
            ("assess", {"programme.tracing_delay": delay}),
        ):
            assert "not among the files" in visitor.answer(tab, values)["problem"]["whole"]
        status, text = visitor.download("assess_scenario")
        assert status == 409
        assert "not among the files" in text
        assert "not among the files" in visitor.press("add_option", {"programme.tracing_delay": delay})["notice"]
        loaded = visitor.upload("scenario_file", "s.toml", f"[programme]\ntracing_delay = {delay}".encode())
        assert "not among the files" in loaded["upload"]["problem"]
    assert '"options"' not in "".join(visitor.heard)


def test_a_fit_or_a_comparison_that_names_a_server_file_does_not_find_it(visit, folder):
    visitor, path = visit(), str(folder / "survey.csv")
    for keys in (("delays.incubation.from", "delays.incubation.to"), ("links.infector", "links.infectee")):
        values = {key: json.dumps([path, column]) for key, column in zip(keys, ("age", "home"), strict=True)}
        assert "not among the files" in visitor.answer("fit", values)["problem"]["whole"]
        for text in ("7", "[", "[[], {}, 3]", "[" * 5000):
            assert visitor.answer("fit", dict.fromkeys(keys, text))["problem"]["key"] == keys[0]
    for _ in range(2):
        visitor.press("add_option", {"population.contacts": path})
    assert "not among the files" in visitor.answer("compare", {})["problem"]["whole"]


def test_options_and_draws_are_a_visitors_own(visit):
    owner, other = visit(), visit()
    drawn = f'name = "{SECRET}"\n[uncertainty]\ndraws = {{ "pathogen.r0" = [2, 3] }}'
    form = owner.upload("scenario_file", "s.toml", drawn.encode())["fill"]
    ((number, _),) = owner.press("add_option", form, "options")["options"]
    assert "problem" in other.answer("assess", {"draws": form["draws"]})
    other.set("edit_option_pressed", {"request": 0, "values": {"option": number}})
    assert other.press("remove_option", {"option": number}, "options")["options"] == []
    for button in ("update_option", "use_fit"):
        assert other.press(button, {"option": number})["notice"]
    assert '"open"' not in "".join(other.heard)
    assert other.carries_on()


@pytest.mark.parametrize(
    "name",
    ["scenario_file", "assess_form", "add_option_pressed", "pin:shiny.action", "pin:unknown", "a:b:c", "a b", ""],
)
def test_an_input_of_the_wrong_type_leaves_the_session_working(visit, name):
    visitor = visit()
    forms = [{"values": {}}, {"request": 1, "values": []}, {"request": [SECRET], "values": {"seed": "x"}}]
    for value in (None, 3, 1.5, "text", [], [7], [{}], {}, {"request": 1, "values": {"seed": [SECRET]}}, *forms):
        visitor.set(name, value)
    assert "problem" in visitor.answer("assess", {"seed": "x"})
    assert visitor.carries_on()


@pytest.mark.parametrize(
    "message",
    [
        b"bytes",
        "not JSON",
        "7",
        "{}",
        pytest.param("[" * 100_000, id="deep"),
        '{"method": []}',
        '{"method": "init", "data": {}}',
        '{"method": "update", "data": 7}',
        '{"method": "update", "data": {"assess_form": {"request": 1, "values": {"name": "\\ud800"}}}}',
        '{"method": "uploadEnd", "tag": 0, "args": [[], {}]}',
    ],
)
def test_a_malformed_message_leaves_the_session_working(visit, message):
    visitor = visit()
    visitor.socket.send(message)
    assert visitor.carries_on()


def test_an_upload_must_be_announced_properly(visit):
    visitor = visit()

    def file(name="a.csv", size=1):
        return {"name": name, "size": size, "type": "text/csv"}

    for announced in (
        *(None, "text", [], [7], [{}], [file(), file()]),
        *([file(name=name)] for name in (7, "", "..", "a/", "a\0.csv", "a" * 256)),
        *([file(size=size)] for size in ("1", -1, 1.5, None, 20_000_001)),
        [file(f"{number}.csv") for number in range(11)],
        [file("a.csv", 15_000_000), file("b.csv", 15_000_000)],
    ):
        assert "error" in visitor.call("uploadInit", announced), announced
    assert visitor.carries_on()


def test_only_what_was_announced_is_taken(visit):
    visitor = visit()
    job = visitor.announce("a.toml", 1)
    assert visitor.http("POST", f"session/{visitor.session}/upload/{job['jobId']}", b"x")[0] == 400
    assert visitor.http("POST", job["uploadUrl"], b"longer")[0] == 400
    assert visitor.http("POST", job["uploadUrl"], b"x")[0] == 404
    assert "error" in visitor.call("uploadEnd", job["jobId"], "scenario_file")
    oldest, *_, newest = [visitor.announce("a.toml", 1) for _ in range(8)]
    assert visitor.http("POST", oldest["uploadUrl"], b"x")[0] == 404
    assert visitor.http("POST", newest["uploadUrl"], b"x")[0] == 200
    assert "error" in visitor.call("uploadEnd", newest["jobId"], "assess_form")
    assert visitor.carries_on()


def test_a_download_before_its_result_is_refused(visit):
    visitor = visit()
    assert visitor.carries_on()
    for name in ("assess_report", "assess_brief", "compare_data", "fit_scenario", "explore_data", "evaluate_report"):
        assert visitor.download(name) == (409, "There is no result to download yet.")
    assert visitor.download("template")[1].startswith("\ufeffperiod_start,")


def test_no_address_leads_to_a_server_file(visit, folder):
    visitor, climb = visit(), "../" * 20 + str(folder / "private.toml").lstrip("/")
    assert visitor.http("GET", "static/page.js")[0] == 200
    for path in ("private.toml", f"static/{climb}", f"session/{visitor.session}/download/{climb}"):
        assert visitor.http("GET", path)[0] == 404


def test_a_second_visitor_is_served_while_the_first_ones_upload_is_read(visit):
    first, second = visit(), visit()
    # Within the limits, but long work. It stops when the visitor leaves.
    slow = repeated(b"<table><tr><td>", b"</td>", 39)
    for control, name, content in (("case_files", "slow.html.gz", slow), ("link_file", "next.csv", b"a,b\n1,2\n")):
        job = first.announce(name, len(content))
        first.http("POST", job["uploadUrl"], content)
        first.call("uploadEnd", job["jobId"], control)
    assert second.carries_on()
    make, words = QUICK["far.xlsx"]
    assert words in second.upload("case_files", "far.xlsx", make())["upload"]["problem"]
    first.announce("still.csv", 1)
    assert not any('"problem"' in message for message in first.heard)

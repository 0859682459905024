"""Work the page of `flowlanes edit` in headless Chromium, with real pointer events.

Run by scripts/check-edit. FLOWLANES names the command, and SCREENSHOTS a folder to keep pictures in.
"""

import http.client
import json
import os
import shlex
import shutil
import subprocess
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import Browser, Page, expect, sync_playwright

FLOWLANES = os.environ.get("FLOWLANES", "flowlanes")
FIXTURES = Path(__file__).parents[1] / "fixtures"

# A room of 20 by 8, with gaps of 2.75 and 2.5 beside a block.
ROOM = "POLYGON ((0 0, 20 0, 20 8, 0 8, 0 0), (8 2.75, 12 2.75, 12 5.5, 8 5.5, 8 2.75))"
ACROSS = ["--source=left", "--sink=right"]
LAPTOP: dict[str, Any] = {"viewport": {"width": 1366, "height": 768}}
PHONE: dict[str, Any] = {"viewport": {"width": 360, "height": 740}, "has_touch": True, "is_mobile": True}
OFFLINE = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]

SERVERS: list[subprocess.Popen[bytes]] = []

Point = tuple[float, float]
Serve = Callable[..., str]
Open = Callable[..., Page]


@pytest.fixture(scope="module")
def browser() -> Iterator[Browser]:
    expect.set_options(timeout=60_000)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=shutil.which("chromium"), args=OFFLINE)


@pytest.fixture
def room(tmp_path: Path) -> Path:
    path = tmp_path / "it's a room.wkt"
    path.write_text(ROOM)
    return path


@pytest.fixture
def serve() -> Iterator[Serve]:
    """Starts a server, and gives its address."""

    def start(*words: object) -> str:
        server = subprocess.Popen([FLOWLANES, "edit", "--json", *map(str, words)], stdout=subprocess.PIPE)
        SERVERS.append(server)
        assert server.stdout
        return str(json.loads(server.stdout.readline())["url"])

    yield start
    stop_servers()


def stop_servers() -> None:
    while SERVERS:
        server = SERVERS.pop()
        server.kill()
        server.communicate()


@pytest.fixture
def edit(browser: Browser, serve: Serve, request: pytest.FixtureRequest) -> Iterator[Open]:
    """Opens a page. At the end it must have logged no error and asked no other server."""
    pages: list[Page] = []
    faults: list[str] = []

    def open_page(*words: object, device: dict[str, Any] = LAPTOP, beside: Page | None = None) -> Page:
        context = beside.context if beside else browser.new_context(**device)
        page, address = context.new_page(), serve(*words)
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on(
            "console", lambda said: faults.append(said.text) if said.type == "error" and SERVERS else None
        )
        page.on("request", lambda asked: None if asked.url.startswith(address) else faults.append(asked.url))
        page.goto(address)
        expect(page.locator("#name")).not_to_have_text("flowlanes")
        pages.append(page)
        return settled(page)

    yield open_page
    for page in pages:
        if folder := os.environ.get("SCREENSHOTS"):
            page.screenshot(path=Path(folder, f"{request.node.name}.png"))
        page.close()
    assert faults == []


def settled(page: Page) -> Page:
    expect(page.locator("body.stale, body.rough")).to_have_count(0)
    return page


def count(page: Page) -> str:
    return settled(page).inner_text("#count")


def pixel(page: Page, point: Point) -> Point:
    """Where a point of the room is on the screen."""
    box = page.evaluate("document.getElementById('floor').getBoundingClientRect().toJSON()")
    return box["x"] + box["width"] * point[0] / 20, box["y"] + box["height"] * (1 - point[1] / 8)


def drag(page: Page, start: Point, end: Point, tool: str | None = None) -> None:
    if tool:
        page.click(f"button[data-tool={tool}]")
    start, end = pixel(page, start), pixel(page, end)
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(*end, steps=3)
    page.mouse.up()


def touch(page: Page, *moments: list[Point]) -> None:
    """Puts fingers down at the first pixels, moves them through the others, and lifts them."""
    session = page.context.new_cdp_session(page)
    for index, fingers in enumerate([*moments, []]):
        kind = "touchStart" if index == 0 else "touchMove" if fingers else "touchEnd"
        points = [{"x": x, "y": y} for x, y in fingers]
        session.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})


def download(page: Page, ending: str, folder: Path) -> Path:
    with settled(page).expect_download() as started:
        page.click(f"button[data-ending='{ending}']")
    path = folder / started.value.suggested_filename
    started.value.save_as(path)
    return path


def enter(page: Page, field: str, text: str) -> None:
    page.fill(field, text)
    page.keyboard.press("Enter")


def rows(page: Page) -> list[str]:
    return page.locator("#items li:visible small").all_inner_texts()


def answer(*words: object) -> Any:
    done = subprocess.run([FLOWLANES, *map(str, words), "--json"], capture_output=True)
    assert done.returncode < 2, done.stderr
    return json.loads(done.stdout)


def shown_command(page: Page) -> list[str]:
    return shlex.split(settled(page).inner_text("#command"))[1:]


def test_shapes_are_drawn_moved_resized_and_deleted(edit: Open, room: Path) -> None:
    page = edit(room, "-r", 0.5)
    expect(page.locator("#message")).to_contain_text("Choose Source")
    drag(page, (-0.5, -0.5), (1, 8.5), "source")
    drag(page, (19, -0.5), (20.5, 8.5), "sink")
    assert (count(page), page.locator(".lane").count()) == ("4", 4)
    drag(page, (9, -0.5), (11, 1.2), "obstacle")
    assert count(page) == "3"
    drag(page, (11, 1.2), (11, 3))
    assert count(page) == "2"
    drag(page, (10, 1), (4, 1))
    assert count(page) == "4"
    page.keyboard.press("Control+z")
    assert count(page) == "2"
    page.mouse.click(*pixel(page, (10, 1)))
    page.keyboard.press("Delete")
    assert (count(page), page.locator("#items li").count()) == ("4", 2)


def test_the_sliders_and_the_advice(edit: Open, room: Path) -> None:
    page = edit(room, "-r", 0.5, *ACROSS)
    expect(page.locator("#advice")).to_contain_text(
        "must widen by 0.25, from 2.75 to 3. That would add a lane"
    )
    expect(page.locator("#largest")).to_contain_text("5 lanes fit at a radius of up to 0.458333333")
    page.click("#use-radius")
    assert count(page) == "5"
    for name in ["radius", "margin"]:
        box = page.locator(f"#{name}-slider").bounding_box()
        assert box
        page.mouse.click(box["x"] + 0.7 * box["width"], box["y"] + box["height"] / 2)
    assert count(page) == "2"
    assert shown_command(page)[-2:] == [
        page.input_value("#radius"),
        f"--margin={page.input_value('#margin')}",
    ]
    assert float(page.input_value("#margin")) > 0


def test_the_plan_pans_and_zooms_about_the_pointer(edit: Open, room: Path) -> None:
    page = edit(room, "-r", 0.5, *ACROSS)
    home, target = pixel(page, (5, 4)), pixel(page, (7, 5))
    drag(page, (5, 4), (7, 5))
    page.mouse.wheel(0, -350)
    page.wait_for_timeout(300)
    assert pixel(page, (5, 4)) == pytest.approx(target, abs=3)
    assert pixel(page, (7, 4))[0] - target[0] == pytest.approx(2 * (target[0] - home[0]), rel=0.05)
    page.click("#fit")
    assert pixel(page, (5, 4)) == pytest.approx(home, abs=1)


def test_a_mistake_is_shown_and_keeps_the_work(edit: Open, room: Path, tmp_path: Path) -> None:
    page = edit(room, "-r", 0.5, *ACROSS)
    drag(page, (9, 3.5), (11, 5), "sink")
    assert count(page) == "–"
    expect(page.locator("#message.fault")).to_contain_text('"sink 2"')
    expect(page.locator("#items .faulty")).to_contain_text("sink 2")
    assert len(json.loads(download(page, "edited.geojson", tmp_path).read_text())["features"]) == 4
    page.reload()
    expect(page.locator("#items .faulty")).to_contain_text("sink 2")
    drag(page, (10, 4), (16, 4))
    assert count(page) == "4"
    expect(page.locator("#message")).to_be_hidden()
    enter(page, "#radius", "-1")
    expect(page.locator("#message.fault")).to_contain_text("the radius must be a positive number")
    download(page, "edited.geojson", tmp_path)
    expect(page.locator("#message.fault")).to_be_visible()


def test_every_download_is_what_the_shown_command_writes(edit: Open, room: Path, tmp_path: Path) -> None:
    page = edit(room, "-r", 0.5, "--margin", 0.05, "--frame=depot", *ACROSS)
    drag(page, (14, 3), (15, 8.5), "obstacle")
    endings = ["geojson", "csv", "svg", "png", "nav2.geojson", "rmf.yaml", "lif.json"]
    lanes = answer(*shown_command(page), *(f"--output={tmp_path}/command.{ending}" for ending in endings))
    assert str(lanes["count"]) == count(page)
    for ending in endings:
        assert download(page, ending, tmp_path).read_bytes() == (tmp_path / f"command.{ending}").read_bytes()
    saved = answer("lanes", download(page, "edited.geojson", tmp_path), "-r", 0.5, "--margin", 0.05)
    assert (saved["count"], saved["total_length"]) == (lanes["count"], pytest.approx(lanes["total_length"]))
    assert room.read_text() == ROOM


def test_a_files_own_doors_keep_their_names_as_text(edit: Open, tmp_path: Path) -> None:
    name, scene = "<img src=x onerror=alert(1)>", json.loads((FIXTURES / "builtin/pen.geojson").read_text())
    for feature in scene["features"]:
        feature["properties"]["name"] = name
    path = tmp_path / "<b>plan.geojson"
    path.write_text(json.dumps(scene))
    page = edit(path, "-r", 0.5)
    assert (page.inner_text("#name"), page.locator("#items span").first.inner_text()) == (path.name, name)
    assert page.locator("img, b").count() == 0
    assert shown_command(page) == ["lanes", str(path), "-r", "0.5"]
    assert count(page) == str(answer(*shown_command(page))["count"])


def test_fingers_draw_and_pinch_on_a_phone(edit: Open, room: Path) -> None:
    page = edit(room, "-r", 0.5, *ACROSS, device=PHONE)
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    page.tap("button[data-tool=obstacle]")
    touch(page, *([pixel(page, point)] for point in [(9, -1), (10, 1), (11, 3)]))
    assert (count(page), page.locator("#items li").count()) == ("2", 3)
    width = pixel(page, (20, 0))[0] - pixel(page, (0, 0))[0]
    touch(page, *([(180.0 - apart, 100.0), (180.0 + apart, 100.0)] for apart in [40, 44, 48]))
    page.wait_for_timeout(300)
    assert pixel(page, (20, 0))[0] - pixel(page, (0, 0))[0] == pytest.approx(1.2 * width, rel=0.02)


def test_the_drawing_outlives_its_tab_and_its_server(edit: Open, room: Path, tmp_path: Path) -> None:
    page = edit(room)
    enter(page, "#radius", "0.5")
    drag(page, (-0.5, -0.5), (1, 8.5), "source")
    drag(page, (19, -0.5), (20.5, 8.5), "sink")
    assert count(page) == "4"
    tab = page.context.new_page()
    tab.goto(page.url)
    expect(tab.locator("#count")).to_have_text("4")
    tab.close()
    stop_servers()
    drag(page, (9, -0.5), (11, 1.2), "obstacle")
    expect(page.locator("#message.fault")).to_contain_text("does not answer")
    assert answer(*shown_command(page))["count"] == 3
    assert answer("lanes", download(page, "edited.geojson", tmp_path), "-r", 0.5)["count"] == 3
    assert count(edit(room, beside=page)) == "3"
    stop_servers()
    # Flags that are new go first, and Undo brings the drawing back.
    again = edit(room, *ACROSS, beside=page)
    assert rows(again) == ["left", "right"]
    again.click("#undo")
    assert (count(again), len(rows(again))) == ("3", 3)


def test_a_saved_scene_gives_the_same_lanes_and_graph(edit: Open, tmp_path: Path) -> None:
    doors = ["--source=1,1,3,5", "--sink=out=23,9,1.1", "--obstacle=11.17,5.91,12.95,7.13"]
    page = edit(FIXTURES / "deploy/stores.yaml", "-r", 0.35, "--level=upper", "--min-edge=0.3", *doors)
    enter(page, "#margin", "0.05")
    graph, lanes = download(page, "rmf.yaml", tmp_path).read_text(), answer(*shown_command(page))
    again = edit(download(page, "edited.geojson", tmp_path))
    assert [again.input_value(f"#{name}") for name in ["radius", "margin", "min_edge"]] == [
        "0.35",
        "0.05",
        "0.3",
    ]
    assert answer(*shown_command(again))["total_length"] == pytest.approx(lanes["total_length"], rel=1e-9)
    saved = download(again, "rmf.yaml", tmp_path).read_text()
    assert saved.splitlines()[:3] == graph.splitlines()[:3] and "upper" in saved


def processor_ticks() -> int:
    return sum(map(int, Path(f"/proc/{SERVERS[-1].pid}/stat").read_text().rsplit(")", 1)[1].split()[11:13]))


def test_very_many_lanes_are_asked_about_and_cancelled(edit: Open, room: Path) -> None:
    page = edit(room, "-r", 0.5, *ACROSS)
    enter(page, "#radius", "0")
    expect(page.locator("#message.fault")).to_be_visible()
    enter(page, "#margin", "0.0001")
    enter(page, "#radius", "0.0002")
    expect(page.locator("#message")).to_contain_text("about 13,125 lanes")
    page.click("#agree")
    expect(page.locator("#message")).to_be_hidden()
    page.wait_for_timeout(1000)
    enter(page, "#radius", "0.5")
    expect(page.locator("#largest")).to_contain_text("5 lanes fit")
    assert count(page) == "4"
    # Left alone, that work would take hours. So the server comes to rest only if it was cancelled.
    for _ in range(60):
        before = processor_ticks()
        time.sleep(0.5)
        if processor_ticks() == before:
            return
    pytest.fail("the server is still working")


def test_the_margin_that_is_reached_and_every_remark_are_shown(
    edit: Open, room: Path, tmp_path: Path
) -> None:
    page = edit(room, "-r", 0.5, "--source=3,3,5,5", "--sink=right", "--margin=0.3")
    enter(page, "#min_edge", "9")
    remarks = answer(*shown_command(page))["remarks"]
    expect(page.locator("#summary")).to_contain_text("% of the length has the full margin")
    assert page.locator("#remarks li").count() == page.locator("#marks .remark").count() == len(remarks) > 0
    mark = page.locator("#marks .remark circle").first.bounding_box()
    assert mark and (mark["x"] + 9.5, mark["y"] + 9.5) == pytest.approx(pixel(page, remarks[0]["at"]), abs=3)
    download(page, "rmf.yaml", tmp_path)
    assert page.locator("#remarks li").count() > len(remarks)
    enter(page, "#turn_radius", "1")
    assert "--turn-radius=1" in shown_command(page)


def test_the_keyboard_alone_makes_names_and_moves_shapes(edit: Open, room: Path) -> None:
    page = edit(room, "-r", 0.5)
    for role, place in [("source", "left"), ("sink", "18,5; 1; 19; 7")]:
        page.focus(f"button[data-add={role}]")
        page.keyboard.press("Enter")
        page.keyboard.type(place + "\n")
    enter(page, "#item-name", "way out")
    for key in ["Escape", "ArrowLeft", "Shift+ArrowUp"]:
        page.keyboard.press(key)
    assert "--sink=way out=18.4,2,18.9,8" in shown_command(page)
    enter(page, "#item-place", "1,2")
    assert page.locator("#item-place:invalid").count() == 1 and rows(page)[1] == "18.4,2,18.9,8"
    enter(page, "#radius", "0,35")
    assert (page.input_value("#radius"), count(page)) == ("0.35", "6")
    page.keyboard.press("Control+z")
    assert (page.input_value("#radius"), count(page), rows(page)[1]) == ("0.5", "4", "18.4,2,18.9,8")


def test_a_slip_of_the_mouse_loses_nothing(edit: Open, room: Path) -> None:
    page = edit(room, "-r", 0.5, *ACROSS, "--obstacle=3,3,4,4", "--obstacle=2,2,6,6")
    before = rows(page)
    page.mouse.move(*pixel(page, (5, 5)))
    page.mouse.down()
    page.mouse.move(*pixel(page, (15, 5)), steps=3)
    page.keyboard.press("Escape")
    page.mouse.move(*pixel(page, (16, 5)))
    page.mouse.up()
    assert rows(settled(page)) == before
    page.locator("#items li button:first-child").nth(2).click()
    drag(page, (3.5, 3.5), (15.5, 3.5))
    assert rows(page)[2] != before[2] and rows(page)[3] == before[3]
    settled(page).locator("#items li button:last-child").nth(2).dblclick()
    assert rows(page) == [*before[:2], before[3]]


@pytest.mark.parametrize("device", [LAPTOP, PHONE], ids=["laptop", "phone"])
def test_stations_get_a_network(edit: Open, room: Path, tmp_path: Path, device: dict[str, Any]) -> None:
    page = edit(room, "-r", 0.5, device=device)
    page.click("button[data-job=network]")
    for tool, at in [("station", (2, 4)), ("station", (18, 2)), ("charger", (16, 7))]:
        page.click(f"button[data-tool={tool}]")
        page.mouse.click(*pixel(page, at))
    enter(page, "#item-name", "plug")
    assert count(page) == "3" and page.locator("#marks .arrow").count() > 0
    network = answer(*shown_command(page), "-o", tmp_path / "command.lif.json")
    assert (network["nodes"][2]["name"], network["nodes"][2]["charger"]) == ("plug", True)
    assert download(page, "lif.json", tmp_path).read_bytes() == (tmp_path / "command.lif.json").read_bytes()
    assert (
        answer("network", download(page, "edited.geojson", tmp_path), "-r", 0.5)["nodes"] == network["nodes"]
    )
    assert page.evaluate("document.documentElement.scrollWidth") == device["viewport"]["width"]


def test_occupants_queue_longer_once_an_exit_is_closed(edit: Open, room: Path, tmp_path: Path) -> None:
    page = edit(room, "--source=hall=2,2,6,6", "--sink=west=0,3,0,4.3", "--sink=east=20,3,20,4.3")
    page.click("button[data-job=egress]")
    page.locator("#items li button:first-child").first.click()
    enter(page, "#item-occupants", "130")
    # Each exit has an effective width of 1 m, which passes 1.3 persons a second.
    assert count(page) == "50.0"
    page.locator("#items li button:first-child").nth(1).click()
    page.check("#item-closed")
    assert count(page) == "100.0"
    expect(page.locator("#summary")).to_contain_text("lower bound")
    assert answer(*shown_command(page))["seconds"] == pytest.approx(100)
    assert answer("egress", download(page, "edited.geojson", tmp_path))["seconds"] == pytest.approx(100)
    assert "<html" in download(page, "html", tmp_path).read_text()


def test_a_graphs_faults_are_shown_on_the_plan(edit: Open, room: Path, tmp_path: Path) -> None:
    graph = tmp_path / "fleet.nav2.geojson"
    answer("network", room, "-r", 0.5, "--station", "a", "2,4", "--station", "b", "18,4", "-o", graph)
    page = edit(room, "-r", 0.5)
    page.click("button[data-job=audit]")
    page.set_input_files("#graph", graph)
    expect(page.locator("#count")).to_have_text("0")
    drag(page, (9, -1), (11, 9), "obstacle")
    faults = answer(*[f"--graph={graph}" if it.startswith("--graph") else it for it in shown_command(page)])[
        "faults"
    ]
    assert int(count(page)) == page.locator("#marks .remark").count() == len(faults) > 0
    assert page.get_attribute(".faulty-edge", "d")


def test_the_server_answers_only_its_own_page(serve: Serve, room: Path) -> None:
    address = urlsplit(serve(room))
    assert address.hostname == "127.0.0.1"

    def status(path: str, body: bytes | None = None, **headers: str) -> int:
        connection = http.client.HTTPConnection(address.netloc, timeout=60)
        connection.request("GET" if body is None else "POST", path, body, headers)
        return connection.getresponse().status

    home = address.path
    assert [status(path) for path in ["/", "/plan", f"/{'0' * 32}/", home[:-2] + "/"]] == [403] * 4
    assert status(home, Host=f"example.test:{address.port}") == 403
    assert status(home + "answer", b"{}", Origin="http://example.test") == 403
    assert [status(home + path) for path in ["../Cargo.toml", "Cargo.toml", "/etc/hostname"]] == [404] * 3
    assert [status(home + "answer", body) for body in [b"{", bytes(9 << 20)]] == [400, 413]
    assert status(home + "answer", b"", **{"Content-Length": str(1 << 60)}) == 413
    assert status(home, Cookie="a" * 100_000) == 413
    assert status(home) == 200
    taken = subprocess.run(
        [FLOWLANES, "edit", room, f"--port={address.port}"], capture_output=True, timeout=60
    )
    assert taken.returncode == 2 and b"in use" in taken.stderr

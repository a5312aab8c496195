"""Tries the exported page in Chromium. usage: page_test.py PROGRAM"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import Browser, Page, expect, sync_playwright

DEMO = Path(__file__).resolve().parent.parent / "assets/demo.ogg"
HOSTILE = "</script><img src=x onerror=document.title=1> & @@sound@@"
LYRICS = f"[00:09.00]{HOSTILE}\n[00:26.00]Here comes the chorus\n"
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
PHONE_WIDTH = 360


def export(program: str, song: Path, *flags: str, path: str | None = None) -> Path:
    page = song.with_name(f"page {len(list(song.parent.iterdir()))}.html")
    environment = os.environ if path is None else {**os.environ, "PATH": path}
    command = [program, "analyze", str(song), "--format", "html", "--output", str(page), *flags]
    subprocess.run(command, check=True, env=environment)
    return page


def opened(browser: Browser, file: Path, faults: list[str]) -> Page:
    """On a phone. Every error, and every request but for the page itself, is a fault."""
    page = browser.new_page(viewport={"width": PHONE_WIDTH, "height": 740}, has_touch=True)
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("console", lambda message: faults.append(message.text))
    local_prefixes = (file.as_uri(), "blob:", "data:")
    page.on("request", lambda sent: None if sent.url.startswith(local_prefixes) else faults.append(sent.url))
    page.goto(file.as_uri())
    return page


def wait_for_time(page: Page, low_s: float, high_s: float) -> None:
    for _ in range(400):
        if low_s < page.locator("audio").evaluate("audio => audio.currentTime") < high_s:
            return
        page.wait_for_timeout(50)
    raise AssertionError(f"the sound never came between {low_s} and {high_s} s")


def colours(page: Page) -> set[str]:
    blocks = page.locator("#sections button")
    return set(blocks.evaluate_all("all => all.map(block => block.style.background)"))


def try_playing(page: Page, section_starts_s: list[float]) -> None:
    page.get_by_role("button", name="Play", exact=True).tap()
    wait_for_time(page, 0.3, 8)
    page.locator("#sections button").nth(2).tap()
    wait_for_time(page, section_starts_s[2] + 0.2, section_starts_s[3])
    page.get_by_role("button", name="Loop").tap()
    page.locator("audio").evaluate(f"audio => audio.currentTime = {section_starts_s[3] - 0.3}")
    wait_for_time(page, section_starts_s[2], section_starts_s[3] - 1)
    page.get_by_label("Speed").select_option("0.7")
    assert page.locator("audio").evaluate("audio => audio.playbackRate") == 0.7


def try_looking(page: Page) -> None:
    slider = page.get_by_role("slider")
    slider.press("Home")
    assert len(colours(page)) == 2
    for _ in range(3):
        slider.press("ArrowRight")
    assert len(colours(page)) == 5
    page.locator("#words .line", has_text="onerror").tap()
    expect(page.locator("#sung")).to_have_text(HOSTILE)
    expect(page.locator("#words .line.playing")).to_have_count(1)
    page.get_by_role("button", name="Chart", exact=True).tap()
    expect(page.locator(".bar.playing")).to_have_count(1)
    page.locator("summary").tap()
    expect(page.locator("#matrices img")).to_have_count(4)
    assert page.title() == "There and Back"
    assert page.locator("html").evaluate("root => root.scrollWidth") <= PHONE_WIDTH


def main() -> None:
    program = str(Path(sys.argv[1]).resolve())
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        song = Path(shutil.copy(DEMO, folder))
        song.with_suffix(".lrc").write_text(LYRICS)
        result = json.loads(subprocess.check_output([program, "analyze", song, "-f", "json"]))
        starts_s = [section["start"] for section in result["sections"]]
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET)
        faults: list[str] = []

        page = opened(browser, export(program, song), faults)
        try_playing(page, starts_s)
        try_looking(page)

        # With no ffmpeg on the PATH, the sound is Opus.
        try_playing(opened(browser, export(program, song, path=folder), faults), starts_s)

        page = opened(browser, export(program, song, "--no-sound"), faults)
        page.get_by_label("choose its file").set_input_files(song)
        expect(page.locator("#chooser")).to_be_hidden()
        try_playing(page, starts_s)
        assert faults == [], faults
    print("The page plays, seeks, loops and recolours, and asks for nothing.")


if __name__ == "__main__":
    main()

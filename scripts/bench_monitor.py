"""The time from a click in the monitor to the new plans on the screen. Takes the arguments of `florian serve`."""

import argparse
import random
import shutil
import statistics
import subprocess

from playwright.sync_api import sync_playwright
from processes import FLORIAN

CLICK = """number => new Promise(done => {
  const answer = document.querySelector("#answer"), start = performance.now();
  document.querySelector(`[data-prime="${number}"] .name`).click();
  const look = () => answer.getAttribute("aria-busy") === "false"
    ? setTimeout(() => done(performance.now() - start)) : requestAnimationFrame(look);
  requestAnimationFrame(look);
})"""


def main() -> None:
    _, arguments = argparse.ArgumentParser(description=__doc__, allow_abbrev=False).parse_known_args()
    command = [*FLORIAN, "serve", *arguments, "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server, sync_playwright() as playwright:
        try:
            page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
            page.goto(server.stdout.readline().split()[-1] if server.stdout else "")
            primes, generator, times = page.locator("[data-prime]").count(), random.Random(1), []
            for _ in range(50):
                page.wait_for_selector("#weak[aria-busy=false]")
                times.append(page.evaluate(CLICK, generator.randrange(primes)))
        finally:
            server.kill()
    print(
        f"{primes} primes, {len(times)} clicks: median {statistics.median(times):.0f} ms, slowest {max(times):.0f} ms"
    )


if __name__ == "__main__":
    main()

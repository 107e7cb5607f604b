"""How fast a run's page draws and pans large shops: python -m benchmarks.pages"""

import argparse
import statistics
import tempfile
from contextlib import closing

from playwright.sync_api import Browser, ViewportSize

from benchmarks.factories import factory_shop
from benchmarks.shops import Document, random_shop
from tests.support.browser import chromium
from tests.support.stack import Stack

SCREEN: ViewportSize = {"width": 1920, "height": 1080}
PAN_FRAMES = 120

# Runs before the page's own scripts. The second frame after the first drawing has it on screen.
WATCH = """
window.longestTask = 0;
new PerformanceObserver((tasks) => {
  for (const { duration } of tasks.getEntries()) longestTask = Math.max(longestTask, duration);
}).observe({ type: "longtask" });
window.drawn = new Promise((resolve) =>
  new MutationObserver(() => requestAnimationFrame(() => resolve(performance.now()))).observe(
    document, { subtree: true, attributeFilter: ["aria-busy"] }));
"""

# Scrolls the chart at every frame, and returns the times between frames.
PAN = """async (chart, frames) => {
  const gaps = [];
  let last = await new Promise(requestAnimationFrame);
  for (let frame = 0; frame < frames; frame++) {
    chart.scrollBy(frame < frames / 2 ? 12 : -12, 0);
    await new Promise(requestAnimationFrame);
    gaps.push(performance.now() - last);
    last = performance.now();
  }
  return gaps;
}"""


def measure(browser: Browser, url: str) -> list[str]:
    """Pans at twice the whole view, where bars are densest, and at 64 times, with labels."""
    with closing(browser.new_context(viewport=SCREEN)) as context:
        page = context.new_page()
        page.add_init_script(WATCH)
        page.goto(url)
        cells = [f"{page.evaluate('drawn') / 1000:.2f} s"]
        for doublings in (1, 5):
            for _ in range(doublings):
                page.get_by_label("Zoom in").click()
            gaps = page.locator("#gantt").evaluate(PAN, PAN_FRAMES)
            slow = statistics.quantiles(gaps, n=20)[-1]
            cells.append(f"{1000 / statistics.mean(gaps):.0f} fps, {slow:.0f} ms")
        longest = page.evaluate("longestTask")
        return [*cells, f"{longest:.0f} ms" if longest else "under 50 ms"]


def shops_of(operations: int) -> dict[str, Document]:
    return {"plain": random_shop(operations // 50, 50), "every rule": factory_shop(operations)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--operations", type=int, nargs="+", default=[10_000, 100_000])
    sizes = parser.parse_args().operations
    print(
        "| shop | operations | address to chart | pan at 2×: rate, 95th percentile frame "
        "| pan at 64× | longest freeze |\n|---|--:|--:|--:|--:|--:|"
    )
    with tempfile.TemporaryDirectory() as folder, closing(Stack(folder)) as stack:
        stack.serve()
        with chromium() as browser:
            for size in sizes:
                for name, shop in shops_of(size).items():
                    run_id = stack.api.solve(shop | {"solver": {"time_limit": 1}})
                    operations = sum(len(job["operations"]) for job in shop["jobs"])
                    cells = measure(browser, f"{stack.url}/runs/{run_id}")
                    print("|", " | ".join([name, f"{operations:,}", *cells]), "|", flush=True)


if __name__ == "__main__":
    main()

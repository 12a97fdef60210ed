// Times a page from inside the browser, so that Playwright's own delays stay out of the figures.
(() => {
  const QUIET_MS = 400; // A page must stay complete this long, as one job may lead to the next.
  const BUSY = [
    '[class*="st-key-cancel-"]',
    '[data-testid="stSkeleton"]',
    '[data-stale="true"]',
    '[data-testid="stPlotlyChart"]:not(:has(.main-svg .cartesianlayer > *))',
  ].join();
  const DRAWN = '[data-testid="stPlotlyChart"] .main-svg .cartesianlayer > *';
  const FAILURE = '[data-testid="stException"], [data-testid="stAlertContentError"]';
  let began = 0;
  let ran = false;
  let completed = null;

  const main = () => document.querySelector('[data-testid="stMain"]');
  const state = () => document.querySelector("[data-test-script-state]")?.dataset.testScriptState;

  window.stopwatch = {
    sawMessage: false,
    answered: null, // Seconds until the first answer's sentence and chart were both there.
    failure: () => main().querySelector(FAILURE)?.textContent,
    read: (needsChart) =>
      completed !== null &&
      performance.now() - completed > QUIET_MS &&
      (!needsChart || main().querySelector(`.js-plotly-plot, ${FAILURE}`) !== null) &&
      (completed - began) / 1000,
  };

  const restart = () => ([began, ran, completed] = [performance.now(), false, null]);
  for (const type of ["click", "keydown", "change"]) addEventListener(type, restart, true);

  // A quick run can begin and end between two renderings, so the server's messages tell of it.
  window.WebSocket = class extends WebSocket {
    constructor(...target) {
      super(...target);
      this.addEventListener("message", () => ([ran, completed] = [true, null]));
    }
  };

  new MutationObserver((changes) => {
    if (changes.some((change) => main()?.contains(change.target))) completed = null;
  }).observe(document, { subtree: true, childList: true });

  setInterval(() => {
    const idle = ran && state() === "notRunning" && main()?.querySelector(`h1, ${FAILURE}`);
    completed = idle && !main().querySelector(BUSY) ? (completed ?? performance.now()) : null;
    if (main()?.querySelector(".st-key-first-answer") && main().querySelector(DRAWN)) {
      window.stopwatch.answered ??= (performance.now() - began) / 1000;
    }
    for (const alert of document.querySelectorAll('[data-testid="stAlertContentInfo"]')) {
      window.stopwatch.sawMessage ||= alert.textContent.includes("being prepared");
    }
  }, 20);
})();

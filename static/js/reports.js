// While a report is being prepared, keep its panel up to date, and reload the page when it is done.
(function follow() {
  const EVERY_MS = 2000;
  setTimeout(async () => {
    const panel = document.getElementById("progress");
    if (panel.ariaBusy === "true") return; // the user has asked to prepare it here, and that reloads
    try {
      const answer = await fetch(location.href);
      const page = new DOMParser().parseFromString(await answer.text(), "text/html");
      const fresh = page.getElementById("progress");
      if (panel.ariaBusy === "true") return;
      if (!fresh) return location.reload();
      if (fresh.textContent !== panel.textContent) panel.replaceChildren(...fresh.childNodes);
    } catch {
      // The server is away for a moment. Ask again.
    }
    follow();
  }, EVERY_MS);
})();

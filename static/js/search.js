// The header's search box: Ctrl+K, suggestions while typing, and the arrow keys. Without this it is a plain form.
document.addEventListener("DOMContentLoaded", () => {
  const form = document.getElementById("finder");
  if (!form) return;
  const input = form.elements.q;
  const list = document.getElementById("finder-list");
  const PAUSE_MS = 200;
  let timer, pending;

  const chosen = () => list.querySelector("[aria-selected=true]");

  function choose(option) {
    chosen()?.removeAttribute("aria-selected");
    input.removeAttribute("aria-activedescendant");
    if (!option) return;
    option.setAttribute("aria-selected", "true");
    option.scrollIntoView({ block: "nearest" });
    input.setAttribute("aria-activedescendant", option.id);
  }

  function show(isOpen) {
    list.hidden = !isOpen;
    input.ariaExpanded = String(isOpen);
    choose(null);
  }

  function forget() {
    clearTimeout(timer);
    pending?.abort();
  }

  async function suggest() {
    pending = new AbortController();
    const query = new URLSearchParams({ q: input.value, suggest: 1 });
    try {
      // A redirect is the login page: the session is over.
      const response = await fetch(`${form.action}?${query}`, { signal: pending.signal, redirect: "error" });
      if (response.ok) list.innerHTML = await response.text();
      show(response.ok);
    } catch (error) {
      if (error.name !== "AbortError") show(false);
    }
  }

  function close() {
    forget();
    show(false);
  }

  input.addEventListener("input", () => {
    forget();
    choose(null);
    if (input.value.trim().length < 2) show(false);
    else timer = setTimeout(suggest, PAUSE_MS);
  });

  input.addEventListener("keydown", (event) => {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step && !list.hidden) {
      const stops = [null, ...list.querySelectorAll("[role=option]")];
      choose(stops.at((stops.indexOf(chosen()) + step) % stops.length));
    } else if (event.key === "Enter" && chosen()) chosen().click();
    else if (event.key === "Escape" && !list.hidden) close();
    else return;
    event.preventDefault();
  });

  input.addEventListener("blur", close);
  // A click on a suggestion must land before the box loses the focus.
  list.addEventListener("mousedown", (event) => event.preventDefault());

  // Captured, so that it comes before the theme's own shortcut.
  window.addEventListener(
    "keydown",
    (event) => {
      if (!(event.ctrlKey || event.metaKey) || event.key?.toLowerCase() !== "k") return;
      event.preventDefault();
      event.stopPropagation();
      input.focus();
      input.select();
    },
    true,
  );
});

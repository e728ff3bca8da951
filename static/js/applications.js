// The guided form for a new contract. The server makes every check; this only shows its answers.
const PAUSE_MS = 300;

function guide(form) {
  const one = (selector) => form.querySelector(selector);
  const all = (selector, root = form) => [...root.querySelectorAll(selector)];
  const steps = all("[data-step]");
  const tabs = all(".f-steps button");
  const last = steps.length - 1;
  const left = new Set(); // a field is not called wrong before the operator has left it
  let current = 0;
  let answer = null;
  let asked = 0;
  let timer;

  // Kept in this page's entry of the browser's history: it survives a reload, but never reaches the next caller.
  const controls = () => all("input, select").filter((each) => each.name !== "csrfmiddlewaretoken");
  const remember = () =>
    history.replaceState({ current, values: controls().map((each) => [each.name, each.value, each.checked]) }, "");

  function restore({ values }) {
    for (const [name, value, checked] of values) {
      for (const control of controls().filter((each) => each.name === name)) {
        if (control.type !== "checkbox") control.value = value;
        else if (control.value === value) control.checked = checked;
      }
    }
  }

  function show(step) {
    current = step;
    steps.forEach((each, index) => (each.hidden = index !== step));
    tabs.forEach((each, index) => (each.ariaCurrent = index === step ? "step" : null));
    one("[data-back]").hidden = step === 0;
    one("[data-next]").hidden = step === last;
    one("[data-send]").hidden = step !== last;
    remember();
  }

  // Returns whether a choice that is no longer allowed had to be undone.
  function restrict(box, allowed) {
    let undone = false;
    for (const choice of all("option, [type=checkbox]", box)) {
      const barred = choice.value !== "" && !allowed.includes(choice.value);
      (choice.closest("label") ?? choice).hidden = barred && !choice.selected;
      if (barred && choice.checked) [choice.checked, undone] = [false, true];
    }
    return undone;
  }

  function paint() {
    let undone = false;
    for (const box of all("[data-field]")) {
      const name = box.dataset.field;
      const control = box.querySelector("input, select");
      const note = answer.notes[name] ?? "";
      const error = left.has(name) || note ? (answer.errors[name] ?? "") : "";
      box.hidden = answer.unused.includes(name);
      box.querySelector(".f-wrong").textContent = error;
      if (box.dataset.note !== note) box.querySelector(".f-finding").innerHTML = box.dataset.note = note;
      control?.setAttribute("aria-invalid", Boolean(error));
      control?.setAttribute("aria-describedby", box.querySelector(".f-wrong").id);
      if (answer.allowed[name]) undone = restrict(box, answer.allowed[name]) || undone;
    }
    steps[last].innerHTML = answer.summary;
    if (undone) examine();
  }

  async function examine() {
    clearTimeout(timer);
    const turn = ++asked;
    const body = new FormData(form);
    // Logging in again, in another tab, changes the token.
    const token = document.cookie.match(/(?:^|; )csrftoken=([^;]+)/)?.[1];
    if (token) body.set("csrfmiddlewaretoken", (form.elements.csrfmiddlewaretoken.value = token));
    const got = await fetch(form.dataset.examine, { method: "POST", body })
      .then((response) => response.json())
      .catch(() => null);
    if (turn === asked) {
      one("[data-offline]").hidden = Boolean(got);
      if (got) {
        answer = got;
        paint();
      }
    }
    return got;
  }

  // Forwards, only as far as the first step that has something wrong.
  async function go(target) {
    const problem = one("[data-problem]");
    problem.hidden = true;
    if (target > current) {
      const got = await examine();
      if (!got) return;
      answer = got;
      for (const [index, step] of steps.slice(0, target).entries()) {
        const boxes = all("[data-field]", step);
        boxes.forEach((box) => left.add(box.dataset.field));
        const wrong = boxes.find((box) => got.errors[box.dataset.field]);
        if (wrong || got.errors.__all__) {
          problem.textContent = got.errors.__all__ ?? "";
          problem.hidden = !got.errors.__all__;
          paint();
          show(index);
          return wrong?.querySelector("input, select").focus();
        }
      }
      paint();
    }
    show(target);
    tabs[target].scrollIntoView({ block: "center" });
    (steps[target].querySelector("[data-field]:not([hidden]) :is(input, select)") ?? one("[data-send]")).focus();
  }

  form.addEventListener("input", () => {
    remember();
    clearTimeout(timer);
    timer = setTimeout(examine, PAUSE_MS);
  });
  form.addEventListener("change", (event) => {
    left.add(event.target.name);
    examine();
  });
  form.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || !event.target.matches("input, select")) return;
    event.preventDefault();
    go(current + 1);
  });
  tabs.forEach((tab, index) => tab.addEventListener("click", () => go(index)));
  one("[data-back]").addEventListener("click", () => go(current - 1));
  one("[data-next]").addEventListener("click", () => go(current + 1));

  const saved = history.state?.values && history.state;
  if (saved) restore(saved);
  const wanted = "refused" in form.dataset ? last : (saved?.current ?? 0);
  show(0);
  if (wanted) go(wanted);
  else examine().then(() => document.activeElement === document.body && form.elements.tax_code.focus());
}

document.querySelectorAll("[data-examine]").forEach(guide);

document.querySelector("[data-pass-all]")?.addEventListener("click", () => {
  for (const group of document.querySelectorAll("[role=radiogroup]:not(:has(:checked))")) {
    group.querySelector("[value=passed]").checked = true;
  }
});

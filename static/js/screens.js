// A form marked data-once is sent once, however often it is clicked, and shows that it is working.
document.addEventListener("submit", (event) => {
  const form = event.target;
  if (!form.matches("[data-once]")) return;
  if (form.ariaBusy === "true") event.preventDefault();
  form.ariaBusy = "true";
});

window.addEventListener("pageshow", () => {
  document.querySelectorAll("[data-once]").forEach((form) => (form.ariaBusy = "false"));

  // On a long form, the first mistake may be out of sight.
  const fields = [...document.querySelectorAll(".f-narrow :is(input:not([type=hidden]), select, textarea)")];
  const wrong = fields.find((field) => field.ariaInvalid === "true");
  (wrong ?? fields[0])?.focus();
  wrong?.scrollIntoView({ block: "center" });
});

// The theme has controls that only a click reaches: the filters, the user's menu, the colour schemes.
document.addEventListener("DOMContentLoaded", () => {
  for (const control of document.querySelectorAll(":is(a:not([href]), div, span)[x-on\\:click]")) {
    if (!control.textContent.trim()) continue; // a backdrop
    control.tabIndex = 0;
    control.role = "button";
    control.addEventListener("keydown", (event) => {
      if (event.target !== control || !["Enter", " "].includes(event.key)) return;
      event.preventDefault();
      control.click();
    });
  }
});

// These panels take the focus as they open, and Escape gives it back.
const PANELS = {
  "[x-on\\:click='filterOpen = true']": "#changelist-filter",
  "[x-on\\:click^='openUserLinks =']": "[x-show='openUserLinks']",
};
for (const [opener, panel] of Object.entries(PANELS)) {
  document.addEventListener("click", (event) => {
    if (!event.target.closest(opener)) return;
    setTimeout(() => document.querySelector(`${panel} :is(a, select)`)?.focus(), 100);
  });
  document.addEventListener("keydown", (event) => {
    if (event.key !== "Escape" || !event.target.closest(panel)) return;
    document.body.click();
    document.querySelector(opener).focus();
  });
}

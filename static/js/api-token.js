document.getElementById("copy").addEventListener("click", async ({ currentTarget: button }) => {
  const secret = document.getElementById("secret");
  // Over plain HTTP a page has no clipboard, and the selection is left for Ctrl+C.
  getSelection().selectAllChildren(secret);
  if (!navigator.clipboard) return;
  await navigator.clipboard.writeText(secret.textContent);
  button.lastElementChild.textContent = button.dataset.done;
});

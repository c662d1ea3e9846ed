// Shortcuts, the line of help, and keeping the focus and typed text when the server draws the fields again.
(() => {
  let typedIn = null;
  let last = null;

  // A drop-down takes typed text only on Enter or Tab.
  const commit = () => {
    typedIn?.dispatchEvent(new KeyboardEvent("keydown", {key: "Enter", keyCode: 13, bubbles: true}));
    typedIn = null;
  };
  addEventListener("input", event => {
    typedIn = event.target.matches("[role=combobox]") ? event.target : null;
  }, true);
  addEventListener("mousedown", event => {
    if (event.target.closest(".q-menu")) typedIn = null;
    else if (!typedIn?.closest(".q-field").contains(event.target)) commit();
  }, true);
  addEventListener("keydown", event => {
    if (["Enter", "Tab", "Escape"].includes(event.key)) typedIn = null;
    const name = {s: "save", z: event.shiftKey ? "redo" : "undo", y: "redo"}[event.key?.toLowerCase()];
    if (name && (event.ctrlKey || event.metaKey) && !event.altKey && !document.querySelector(".q-dialog")) {
      event.preventDefault();
      event.stopPropagation();
      commit();
      if (name === "save") document.activeElement.dispatchEvent(new KeyboardEvent("keydown", {key: "Enter"}));
      setTimeout(() => document.getElementById(name).click());
    }
  }, true);

  // The second click of a double click would fall on the next thing's button.
  addEventListener("click", event => {
    if (event.detail > 1 && event.target.closest(".removes")) event.stopPropagation();
  }, true);

  addEventListener("focusin", ({target}) => {
    if (!target.closest(".q-menu")) {
      document.getElementById("help").textContent = target.closest("[data-help]")?.dataset.help ?? "";
    }
  });

  // Keys that are typed between a click on Add and the arrival of its field wait for that field.
  let ahead = null;
  addEventListener("click", ({target, detail}) => {
    ahead = detail && target.closest(".body .q-btn, .q-dialog .q-btn") ? {text: "", until: Date.now() + 3000} : null;
  }, true);
  addEventListener("keydown", event => {
    const isText = event.key?.length === 1 && !event.ctrlKey && !event.metaKey && !event.altKey;
    if (!ahead || Date.now() > ahead.until || !isText || event.target.closest("input, .cells")) return;
    ahead.text += event.key;
    event.preventDefault();
    event.stopPropagation();
  }, true);
  const typeAhead = field => {
    const text = ahead && Date.now() < ahead.until ? ahead.text : "";
    ahead = null;
    field.select();
    if (text) document.execCommand("insertText", false, text);
  };
  addEventListener("focusin", ({target}) => {
    if (target.matches(".q-dialog input[type=text]")) typeAhead(target);
  });

  // Scroll to an element that the server has just drawn, and put the cursor in it or after it.
  window.bringIntoView = id => requestAnimationFrame(() => {
    const element = getHtmlElement(id);
    const holder = element?.closest(".q-field") ?? element?.parentElement;
    const field = holder?.querySelector("input");
    last = null;
    (field ?? holder)?.scrollIntoView({block: "nearest"});
    field?.focus();
    if (field) typeAhead(field);
  });

  // Keep the chosen row of a table in view, without moving the page.
  let shownRow = null;
  new MutationObserver(() => {
    const row = document.querySelector(".overview tr.chosen");
    if (!row || row === shownRow) return;
    shownRow = row;
    const frame = row.closest(".q-table__middle");
    const below = row.getBoundingClientRect().bottom - frame.getBoundingClientRect().bottom;
    if (below > 0) frame.scrollTop += below + 2 * row.offsetHeight;
  }).observe(document.documentElement, {childList: true, subtree: true});

  const nameOf = element => [
    element.closest("[role=group]")?.ariaLabel, element.tagName, element.ariaLabel ?? element.textContent,
  ].join();
  const alike = name => [...document.querySelectorAll(".body :is(input, button, [tabindex])")]
    .filter(element => nameOf(element) === name);
  addEventListener("focusin", ({target}) => {
    if (target.closest(".q-menu") || target.matches(".q-focus-helper, [tabindex='-1']")) return;
    const name = nameOf(target);
    last = target.closest(".body") && {target, name, place: alike(name).indexOf(target)};
  });
  new MutationObserver(() => {
    if (last && !last.target.isConnected && document.activeElement === document.body) {
      alike(last.name)[last.place]?.focus();
    }
  }).observe(document.documentElement, {childList: true, subtree: true});
})();

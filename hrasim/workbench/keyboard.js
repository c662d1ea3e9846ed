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

  // Scroll to an element that the server has just drawn, and put the cursor in it or after it.
  window.bringIntoView = id => requestAnimationFrame(() => {
    const element = getHtmlElement(id);
    const holder = element?.closest(".q-field") ?? element?.parentElement;
    const field = holder?.querySelector("input");
    last = null;
    document.querySelector(".overview tr.chosen")?.scrollIntoView({block: "nearest"});
    (field ?? holder)?.scrollIntoView({block: "nearest"});
    field?.focus();
    field?.select();
  });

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

// The browser's half of grids/grid.py. AG Grid draws the cells and moves the cursor. The box that is
// typed in belongs to the page, so that it outlives a grid that the server draws again.
(() => {
  const MOST_ROWS_WITHOUT_SCROLLING = 12;
  const MOST_PASTED = 400000;  // characters, well within one message to the server
  const grids = new Map();  // by the id of the server's element
  let cursor = null;  // {grid, row, column}, while the focus is in a cell
  let box = null;  // the open editor

  const gridWithId = id => grids.get(id) ?? grids.set(id, {id}).get(id);
  const make = (tag, className, textContent = "") =>
    Object.assign(document.createElement(tag), {className, textContent});
  const cellAt = ({grid, row, column}) => grid.contents.rows[row]?.[column] ?? {};
  const helpAt = place => cellAt(place).problem ?? place.grid.contents.columns[place.column]?.help ?? "";
  const elementAt = ({grid, row, column}) =>
    grid.element.querySelector(`[row-index="${row}"] [col-id="${column}"]`);
  const send = (event, {grid, row, column}, text) => getElement(grid.id)?.$emit(event, {row, column, text});
  const warn = message => Quasar.Notify.create({message, type: "negative", closeBtn: "Close", timeout: 0});

  function placeOf(element) {
    const cell = element?.closest?.(".cells .ag-cell");
    return cell ? {
      grid: gridWithId(Number(cell.closest(".cells").dataset.element)),
      row: Number(cell.closest("[row-index]").getAttribute("row-index")),
      column: Number(cell.getAttribute("col-id")),
    } : null;
  }

  // Drawing

  const ruler = document.createElement("canvas").getContext("2d");
  const widest = texts => Math.max(0, ...[...new Set(texts)].map(text => ruler.measureText(text).width));

  // No word is broken, and a short line is not wrapped.
  function leastWidth(grid, {title}, place) {
    const {fontSize, fontFamily} = getComputedStyle(grid.element);
    const lines = grid.contents.rows.flatMap(row => (row[place].text || row[place].ifEmpty || "").split(" | "));
    ruler.font = `600 ${fontSize} ${fontFamily}`;
    const header = widest(title.split(/ |(?<=_)/));
    ruler.font = `${place ? 400 : 600} ${fontSize} ${fontFamily}`;
    const words = Math.min(widest(lines.flatMap(line => line.split(" "))), 220);
    const unwrapped = Math.min(widest(lines.filter(line => !place || line.includes(": "))), place ? 130 : 100);
    return Math.ceil(Math.max(header, words, unwrapped, place ? 30 : 70)) + 14;
  }

  function columnDefinition(grid, column, place) {
    const minWidth = leastWidth(grid, column, place);
    const isPinned = place === 0 && grid.contents.hasRowNames;
    const isNarrow = grid.contents.columns.length < 6;
    return {
      colId: String(place), headerName: column.title.replaceAll("_", "_\u200b"), minWidth,
      ...isPinned && !isNarrow ? {pinned: "left", width: minWidth} : {flex: minWidth},
      headerClass: column.isDisputed ? "disputed" : "",
      sortable: false, resizable: false, wrapHeaderText: true, autoHeaderHeight: true, wrapText: true,
      autoHeight: true, cellDataType: false,
    };
  }

  const EVERY_COLUMN = {
    valueGetter: ({data, column}) => JSON.stringify(data.cells[column.getColId()] ?? {}),
    cellRenderer: ({value}) => {
      const {text, ifEmpty, problem} = JSON.parse(value);
      const shown = make("div", text ? "" : "if-empty", (text || ifEmpty || "\u00a0").replaceAll(" | ", "\n"));
      return Object.assign(shown, {title: problem ?? ""});
    },
    cellClassRules: {
      faulty: ({value}) => JSON.parse(value).problem,
      differs: ({value}) => JSON.parse(value).differs,
      label: ({value}) => JSON.parse(value).kind === "label",
      blocked: ({value}) => JSON.parse(value).kind === "blocked",
    },
  };

  function draw(grid) {
    const {api, contents, element} = grid;
    const columnDefs = contents.columns.map((column, place) => columnDefinition(grid, column, place));
    if (grid.columns !== JSON.stringify(columnDefs)) {
      grid.columns = JSON.stringify(columnDefs);
      api.setGridOption("columnDefs", columnDefs);
    }
    // The cursor may be in a spare row below one that the server has yet to add.
    const lowest = Math.max(contents.rows.length, cursor?.grid === grid ? cursor.row : 0);
    const length = contents.hasSpareRow ? lowest + 1 : contents.rows.length;
    element.classList.toggle("long", length > MOST_ROWS_WITHOUT_SCROLLING);
    api.setGridOption("domLayout", length > MOST_ROWS_WITHOUT_SCROLLING ? "normal" : "autoHeight");
    api.setGridOption("rowData", Array.from({length}, (_, place) =>
      ({place, cells: contents.rows[place] ?? [], isChosen: place === grid.chosen})));
  }

  function focus(place) {
    const {grid: {api}, row, column} = place;
    cursor = place;
    if (row >= api.getDisplayedRowCount()) draw(place.grid);
    if (row >= api.getDisplayedRowCount()) return;
    api.ensureIndexVisible(row);
    api.ensureColumnVisible(String(column));
    api.setFocusedCell(row, String(column));
    elementAt(place)?.focus();
  }

  // Rows find their heights only after they are drawn, which moves a cell that was in view.
  function reveal(place) {
    const {api} = place.grid;
    const stillThere = () => cursor && ["grid", "row", "column"].every(key => cursor[key] === place[key]);
    const follow = () => requestAnimationFrame(() => {
      if (box || api.isDestroyed() || !stillThere()) return;
      focus(place);
      elementAt(place)?.scrollIntoView({block: "nearest"});
    });
    const stop = () => api.isDestroyed() || api.removeEventListener("modelUpdated", follow);
    focus(place);
    follow();
    api.addEventListener("modelUpdated", follow);
    for (const event of ["wheel", "mousedown", "keydown", "touchstart"]) {
      addEventListener(event, stop, {once: true, capture: true});
    }
  }

  window.grids = {
    start({api, context}) {
      const element = [...document.querySelectorAll(".cells")].find(each => getElement(each)?.api === api);
      if (!element) return;
      const grid = Object.assign(gridWithId(Number(element.dataset.element)), {api, element, columns: null});
      grid.chosen = context.chosen;
      grid.contents ??= JSON.parse(JSON.stringify(context.contents));
      api.updateGridOptions({defaultColDef: EVERY_COLUMN, rowClassRules: {chosen: ({data}) => data.isChosen}});
      draw(grid);
      const replaces = place => place && !place.grid.element.isConnected
        && place.grid.element.dataset.grid === element.dataset.grid;
      if (replaces(box?.place)) {
        box.place = {...box.place, grid};
      } else if (context.cursor) {
        reveal({grid, row: context.cursor[0], column: context.cursor[1]});
      } else if (replaces(cursor)) {
        reveal({...cursor, grid, row: Math.min(cursor.row, api.getDisplayedRowCount() - 1)});
      }
      for (const [id, old] of grids) if (old.element && !old.element.isConnected) grids.delete(id);
    },
    show(id, contents) {
      const grid = Object.assign(gridWithId(id), {contents});
      if (grid.element?.isConnected) draw(grid);
      if (cursor?.grid === grid && placeOf(document.activeElement)) {
        document.getElementById("help").textContent = helpAt(cursor);
      }
    },
  };

  // Typing

  // What shows that a cell is still the same one, after the study has changed elsewhere.
  const identity = ({grid: {contents}, row, column}) =>
    [contents.hasRowNames ? contents.rows[row]?.[0].text : undefined, contents.columns[column]?.name];

  function type(place, text) {
    const {grid, row, column} = place;
    if (grid.contents.rows[row]) grid.contents.rows[row] = grid.contents.rows[row].with(column, {text: text.trim()});
    draw(grid);
    send("typed", place, text);
  }

  function openBox(place, text) {
    const {title, choices, help} = place.grid.contents.columns[place.column];
    const [element, input, list] = [make("div", "cell-editor"), make("input", ""), make("div", "choices")];
    Object.assign(input, {value: text, ariaLabel: title, spellcheck: false, oninput: offerChoices});
    element.dataset.help = help;
    list.role = "listbox";
    element.append(input, list);
    document.body.append(element);
    box = {place, element, input, list, choices, before: cellAt(place).text ?? "", identity: identity(place)};
    offerChoices();
    placeBox();
    input.focus({preventScroll: true});
  }

  function placeBox() {
    const cell = box && elementAt(box.place)?.getBoundingClientRect();
    if (!cell?.width) return;
    const width = Math.max(cell.width, box.choices.length ? 300 : 130);
    const opensUp = cell.top > innerHeight - 230;
    box.element.classList.toggle("opens-up", opensUp);
    Object.assign(box.element.style, {
      width: `${width}px`, left: `${Math.max(0, Math.min(cell.left, innerWidth - width))}px`,
      top: opensUp ? "" : `${cell.top}px`, bottom: opensUp ? `${innerHeight - cell.bottom}px` : "",
    });
  }

  // In a belief, the choices are for the part that is being typed.
  function offerChoices() {
    const {input, list, choices, before} = box;
    const start = input.value === before ? "" : input.value.split("|").at(-1).trim().toLowerCase();
    list.replaceChildren(...choices.filter(choice => choice.toLowerCase().includes(start))
      .map(choice => Object.assign(make("div", "", choice), {role: "option"})));
  }

  function takeChoice(option) {
    const parts = box.input.value === box.before ? [] : box.input.value.split("|").slice(0, -1);
    box.input.value = [...parts, parts.length ? ` ${option.textContent}: ` : option.textContent].join("|");
    box.list.replaceChildren();
    return parts.length === 0;
  }

  function closeBox({keepsText = true, refocuses = true} = {}) {
    if (!box) return;
    const {place, element, input, before, identity: [rowName, columnName]} = box;
    const {contents} = place.grid;
    box = null;
    if (rowName !== undefined && identity(place)[0] !== rowName) {
      place.row = contents.rows.findIndex(cells => cells[0].text === rowName);
    }
    if (identity(place)[1] !== columnName) place.column = contents.columns.findIndex(({name}) => name === columnName);
    const isThere = place.grid.element.isConnected && place.row >= 0 && place.column >= 0;
    if (keepsText && input.value !== before) {
      if (isThere) type(place, input.value);
      else warn(`“${input.value}” was not taken, since its cell has gone.`);
    }
    if (isThere && refocuses) focus(place);
    element.remove();
  }

  function keyInBox(event) {
    const {place, list} = box;
    const marked = list.querySelector(".marked");
    const step = {ArrowDown: 1, ArrowUp: -1}[event.key];
    if (step && list.children.length) {
      const options = [...list.children];
      const next = options.at(marked ? (options.indexOf(marked) + step) % options.length : Math.min(step, 0));
      marked?.classList.remove("marked");
      next.classList.add("marked");
      next.scrollIntoView({block: "nearest"});
    } else if (event.key === "Escape") {
      closeBox({keepsText: false});
    } else if (step || event.key === "Enter" || event.key === "Tab") {
      if (!marked || takeChoice(marked)) {
        closeBox();
        moveOn(place, event.key === "Tab", step ?? (event.shiftKey ? -1 : 1));
      }
    } else {
      return;
    }
    event.preventDefault();
    event.stopPropagation();
  }

  function moveOn({grid, row, column}, goesAcross, step) {
    const {columns, rows, hasSpareRow} = grid.contents;
    const next = row * columns.length + column + step * (goesAcross ? 1 : columns.length);
    const place = {grid, row: Math.floor(next / columns.length), column: next % columns.length};
    if (!grid.element.isConnected || next < 0 || (place.row >= rows.length && !hasSpareRow)) return false;
    // People count their Tabs, so a blocked cell is not skipped.
    if (goesAcross && cellAt(place).kind === "label") return moveOn(place, goesAcross, step);
    focus(place);
    return true;
  }

  function keyInCell(event, place) {
    const {kind, text = ""} = cellAt(place);
    const isShortcut = (event.ctrlKey || event.metaKey) && !event.getModifierState("AltGraph");
    const isLast = place.row >= place.grid.contents.rows.length && place.column === place.grid.contents.columns.length - 1;
    if (event.key === "Tab" && !isLast && moveOn(place, true, event.shiftKey ? -1 : 1)) {
      event.preventDefault();
    } else if (kind || isShortcut) {
      return;
    } else if (["Delete", "Backspace"].includes(event.key)) {
      if (text) type(place, "");
    } else if (["Enter", "F2"].includes(event.key)) {
      event.preventDefault();
      openBox(place, text);
    } else if (event.key.length === 1 || ["Dead", "Process"].includes(event.key)) {
      openBox(place, "");  // The key then falls into the box.
    } else {
      return;
    }
    event.stopPropagation();
  }

  // This file is loaded before keyboard.js, so the text is sent before a shortcut saves or undoes.
  addEventListener("keydown", event => {
    if (!event.isTrusted || event.isComposing) return;
    const place = placeOf(event.target);
    if ((event.ctrlKey || event.metaKey) && ["s", "z", "y"].includes(event.key.toLowerCase())) closeBox();
    else if (box) keyInBox(event);
    else if (place) keyInCell(event, place);
  }, true);

  addEventListener("dblclick", ({target}) => {
    const place = placeOf(target);
    if (place && !box && !cellAt(place).kind) openBox(place, cellAt(place).text ?? "");
  });
  addEventListener("mousedown", event => {
    if (!box || event.target === box.input) return;
    if (box.element.contains(event.target)) {
      event.preventDefault();
      if (event.target.role === "option" && takeChoice(event.target)) closeBox();
    } else {
      closeBox({refocuses: false});
      cursor = null;
    }
  }, true);
  addEventListener("beforeunload", () => closeBox());
  addEventListener("scroll", placeBox, true);

  addEventListener("focusin", ({target}) => {
    if (box?.element.contains(target)) return;
    cursor = placeOf(target);
    if (!cursor) return closeBox({refocuses: false});
    target.dataset.help = helpAt(cursor);
    if (cursor.row !== cursor.grid.chosen) {
      cursor.grid.chosen = cursor.row;
      send("moved", cursor);
      setTimeout(grid => grid.element.isConnected && draw(grid), 0, cursor.grid);
    }
  }, true);

  addEventListener("paste", event => {
    const text = event.clipboardData.getData("text/plain");
    if (box && /[\t\n]/.test(text.trim())) closeBox({keepsText: false});
    const place = placeOf(document.activeElement);
    if (!place) return;
    event.preventDefault();
    if (text.length > MOST_PASTED) warn("Nothing was pasted. The block is too large: paste it in parts.");
    else send("pasted", place, text);
  });
  addEventListener("copy", event => {
    const place = placeOf(document.activeElement);
    if (!place) return;
    event.preventDefault();
    event.clipboardData.setData("text/plain", cellAt(place).text ?? "");
  });
})();

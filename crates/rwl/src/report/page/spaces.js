// The tree of an SSCC state.
const MOST_DRAWN = { leaves: 6, depth: 5 };
const MOST_LABEL = 240;

// Sorts, which a term needs in order to be read back, only crowd a picture.
function plainly(text) {
  const bare = text.replace(/\((-?[\d./]+|true|false)\)\.[A-Z]\w*/g, "$1").replace(/:(Integer|Boolean|Real)\b/g, "");
  return bare.length > MOST_LABEL ? `${bare.slice(0, MOST_LABEL)} …` : bare;
}

// Each space by name, with any that is only implied by a child or a process.
function hierarchy(items) {
  const spaces = new Map(), roots = [];
  const space = name => {
    if (!spaces.has(name)) {
      const node = { name, stores: [], processes: [], children: [], depth: name.split(" . ").length };
      spaces.set(name, node);
      (node.depth > 1 ? space(name.slice(name.indexOf(" . ") + 3)).children : roots).push(node);
    }
    return spaces.get(name);
  };
  for (const item of items) {
    if (item.kind === "space") space(item.name).stores.push(item);
    if (item.kind === "process") space(item.space).processes.push(item);
  }
  return { roots, all: [...spaces.values()] };
}

function drawStore(item, fresh) {
  const node = element("div", "store", plainly(item.store), item.written ? element("small", "", " simplified") : "");
  if (item.store === "false") node.append(element("span", "inconsistent", " inconsistent"));
  node.classList.toggle("empty", item.store === "true");
  node.classList.toggle("changed", fresh.has(item));
  node.title = item.written || item.store;
  return node;
}

function drawProcess(item, fresh) {
  const notes = [item.copies > 1 && `${item.copies} copies`, item.blocked && "blocked", item.due && `due at ${rounded(item.due)}`];
  const node = element("div", "process", plainly(item.text), " ", element("small", "", notes.filter(Boolean).join(", ")));
  node.classList.toggle("blocked", item.blocked);
  node.classList.toggle("changed", fresh.has(item));
  node.title = item.text;
  return node;
}

function drawLevel(spaces, fresh, isDrawn) {
  return element("ul", "", ...spaces.sort((a, b) => naturally(a.name, b.name)).map(space => {
    const name = element("div", "name", plainly(isDrawn ? space.name : space.name.split(" . ")[0]));
    name.title = space.name;
    const stores = space.stores.map(item => drawStore(item, fresh));
    const box = element("div", "space", name, ...stores, ...space.processes.map(item => drawProcess(item, fresh)));
    return element("li", "", box, space.children.length ? drawLevel(space.children, fresh, isDrawn) : "");
  }));
}

function drawSpaces(items, come) {
  const { roots, all } = hierarchy(items), tree = byId("tree"), scrolled = tree.scrollTop;
  const isDrawn = all.filter(space => !space.children.length).length <= MOST_DRAWN.leaves
    && all.every(space => space.depth <= MOST_DRAWN.depth);
  byId("spaces").hidden = !all.length;
  byId("simplified").hidden = !items.some(item => item.written);
  byId("outlined").hidden = isDrawn;
  tree.className = isDrawn ? "drawn" : "outline";
  tree.replaceChildren(drawLevel(roots, new Set(come), isDrawn));
  tree.scrollTop = scrolled;
  const focus = tree.querySelector(".changed") || tree.querySelector(".process");
  const offset = focus ? focus.getBoundingClientRect().top - tree.getBoundingClientRect().top : 0;
  if (offset < 0 || offset > tree.clientHeight - 30) tree.scrollTop += offset - tree.clientHeight / 2;
}

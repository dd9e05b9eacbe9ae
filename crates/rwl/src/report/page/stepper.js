// Choosing a run and a step. The address keeps both, as in #run=2&step=40.
const { runs, leftOut } = JSON.parse(byId("data").textContent);
let run, place, pointAt;

// A frame lists only the items that come and go.
function itemsAt(wanted) {
  const counts = new Uint32Array(run.items.length);
  for (const frame of run.frames.slice(0, wanted + 1)) {
    frame.go.forEach(item => counts[item]--);
    frame.come.forEach(item => counts[item]++);
  }
  return run.items.flatMap((item, number) => (counts[number] ? Array(counts[number]).fill(item) : []));
}

const nextStoreChange = () => run.frames.findIndex((frame, at) => at > place && frame.changesStore);

function summarise(frame, before, items) {
  const labels = frame.rules.map(rule => run.rules[rule].label ?? "(no label)").join(", ");
  const how = !frame.gap && before && frame.step - before.step > 1 ? `A round of ${frame.step - before.step} steps by `
    : frame.rules.length > 1 ? "By the rules " : "By the rule ";
  const of = (kind, blocked) => items.filter(item => item.kind === kind && item.blocked === blocked)
    .reduce((sum, item) => sum + (item.copies ?? 1), 0);
  const facts = [
    frame.time !== undefined && `time ${rounded(frame.time)}`,
    of("space") && `${counted(of("space"), "space")}, ${of("process", false)} running, ${of("process", true)} blocked`,
  ];
  const cause = !before ? ["The initial state"] : labels ? [how, element("b", "", labels)] : ["One step"];
  byId("summary").replaceChildren(...cause, ...facts.filter(Boolean).map(fact => ` · ${fact}`));
}

function show(wanted) {
  const last = run.frames.length - 1;
  place = Math.max(0, Math.min(last, wanted));
  const frame = run.frames[place], before = run.frames[place - 1], items = itemsAt(place);
  const [gone, come] = [frame.go, frame.come].map(numbers => (before ? numbers.map(item => run.items[item]) : []));
  byId("first").disabled = byId("back").disabled = place === 0;
  byId("last").disabled = byId("next").disabled = place === last;
  byId("next-store").disabled = nextStoreChange() < 0;
  byId("step").value = frame.step;
  say("gap", frame.gap && `The states between steps ${whole(before.step)} and ${whole(frame.step)} are left out, `
    + "so the marks show the changes of all those steps.");
  say("ending", place === last && run.ending);
  byId("rule").hidden = !frame.rules.length;
  byId("rule-text").textContent = frame.rules.map(rule => run.rules[rule].text).join("\n");
  summarise(frame, before, items);
  pointAt(frame);
  drawSpaces(items, come);
  drawTerms(items, gone, come);
  byId("state").open ||= byId("spaces").hidden;
  byId("reduced").hidden = !byId("spaces").hidden || !gone.some(item => item.kind === "space");
  history.replaceState(null, "", `#run=${runs.indexOf(run) + 1}&step=${frame.step}`);
}

// Goes to the nearest recorded state in the direction asked for.
function showStep(step) {
  const isBack = step < run.frames[place].step;
  const found = isBack ? run.frames.findLastIndex(frame => frame.step <= step) : run.frames.findIndex(frame => frame.step >= step);
  show(found < 0 && !isBack ? Infinity : found);
}

function choose(number, step) {
  run = runs[number] ?? runs[0];
  const hasSpaces = run.items.some(item => item.kind === "space"), isSpace = item => run.items[item].kind === "space";
  run.frames.forEach(frame => { frame.changesStore = frame.go.some(isSpace) && frame.come.some(isSpace); });
  byId("runs").selectedIndex = runs.indexOf(run);
  byId("command").textContent = run.command;
  byId("steps").textContent = `of ${whole(run.frames.at(-1).step)}`;
  byId("next-store").hidden = !hasSpaces;
  byId("state").open = byId("rule").open = !hasSpaces;
  byId("fired").replaceChildren(...[...run.rules].sort((a, b) => b.fired - a.fired).map(rule =>
    element("tr", "", element("td", "", whole(rule.fired)), element("td", "term", rule.text))));
  pointAt = drawTimeline(run.frames, show);
  place = 0;
  showStep(step);
}

function start() {
  const moves = { first: () => 0, back: () => place - 1, next: () => place + 1, last: () => Infinity, "next-store": nextStoreChange };
  for (const [id, move] of Object.entries(moves)) byId(id).onclick = () => show(move());
  document.onkeydown = event => {
    const move = { Home: moves.first, ArrowLeft: moves.back, ArrowRight: moves.next, End: moves.last }[event.key];
    if (!move || event.altKey || event.metaKey || ["INPUT", "SELECT"].includes(event.target.tagName)) return;
    event.preventDefault();
    show(move());
  };
  byId("step").onchange = () => showStep(Number(byId("step").value));
  byId("runs").append(...runs.map(({ name, command }, number) =>
    element("option", "", `${number + 1} of ${runs.length}: ${name} — ${command.length > 90 ? `${command.slice(0, 90)} …` : command}`)));
  byId("runs").onchange = () => choose(byId("runs").selectedIndex, 0);
  window.onhashchange = () => {
    const asked = new URLSearchParams(location.hash.slice(1));
    choose(Number(asked.get("run")) - 1, Number(asked.get("step")) || 0);
  };
  window.onhashchange();
}

say("left-out", leftOut && `Left out to keep this page small: ${whole(leftOut)} more of the runs and solutions.`);
byId("nothing").hidden = runs.length > 0;
byId("run").hidden = !runs.length;
byId("runs").hidden = runs.length < 2;
if (runs.length) start();

// Users' text only ever enters the page as text nodes and attribute values.
const byId = id => document.getElementById(id);

function element(tag, className, ...children) {
  const node = document.createElement(tag);
  node.className = className;
  node.append(...children);
  return node;
}

function say(id, text) {
  byId(id).hidden = !text;
  byId(id).textContent = text || "";
}

const whole = number => number.toLocaleString("en");
const counted = (number, noun) => `${whole(number)} ${noun}${number === 1 ? "" : "s"}`;
const rounded = number => String(Number(Number(number).toFixed(3)) || Number(Number(number).toPrecision(3)));
const naturally = new Intl.Collator("en", { numeric: true }).compare;

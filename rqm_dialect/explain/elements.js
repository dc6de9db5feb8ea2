// Making elements. A string child is always text, never markup.

const byId = (id) => document.getElementById(id);

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

function html(tag, attributes = {}, ...children) {
  return filled(document.createElement(tag), attributes, children);
}

function svg(tag, attributes = {}, ...children) {
  return filled(document.createElementNS(byId("bloch").namespaceURI, tag), attributes, children);
}

const clamp = (value, low, high) => Math.max(low, Math.min(high, value));
const range = (start, end) => Array.from({ length: Math.max(end - start, 0) }, (_, i) => start + i);
const integer = (number) => number.toLocaleString("en");
const counted = (number, noun) => `${integer(number)} ${noun}${number === 1 ? "" : "s"}`;
const shortened = (text, most) => (text.length > most ? `${text.slice(0, most - 1)}…` : text);
const called = (name, values) => (values ? `${name}(${values})` : name);

/** A number too small for the digits keeps its own, so that only zero reads as zero. */
function decimal(number, digits = 4) {
  const tiny = number !== 0 && Math.abs(number) < 10 ** -digits;
  return (tiny ? number.toExponential(1) : number.toFixed(digits)).replace(/^-/, "−");
}
